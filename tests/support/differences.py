"""Runs many small chunks on Moonstep and on real Lua, and lists those whose results differ."""

import platform
import shutil
import subprocess
import sys

import pytest

from tests.support.interpreters import run_ours, run_real

needs_glibc = pytest.mark.skipif(
    (platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"),
    reason="real Lua's behaviour here depends on its C library and its compiler",
)

needs_known_libc = pytest.mark.skipif(needs_glibc.args[0] and sys.platform != "win32", **needs_glibc.kwargs)

_PRELUDE = r"""
function show(v)
  if type(v) == "string" then return (("%q"):format(v):gsub("\n", "n")) end
  if type(v) == "number" then return v ~= v and "nan" or tostring(v) .. ("~%.17g"):format(v) end
  if type(v) ~= "table" then return (v == nil or type(v) == "boolean") and tostring(v) or type(v) end
  local fields = {}
  for key, value in next, v do fields[#fields + 1] = show(key) .. "=" .. show(value) end
  table.sort(fields)
  return "{" .. table.concat(fields, " ") .. "}"
end
function all(...)
  local parts = {}
  for i = 1, select("#", ...) do parts[i] = show((select(i, ...))) end
  return table.concat(parts, ", ")
end
local function try(source) print(all(pcall(assert((loadstring or load)(source, "=c"))))) end
"""


def run_debian(source, version):
    """For the compatibility functions, which lupa's builds lack."""
    lua = shutil.which("lua" + version) or pytest.skip(f"lua{version} is not installed")
    done = subprocess.run([lua, "-"], input=source.encode("latin-1"), capture_output=True, check=True)
    return done.stdout.decode("latin-1")


def differences(chunks, version, setup="", oracle=run_real):
    source = _PRELUDE + setup + "".join(f"\ntry[==[{chunk}]==]" for chunk in chunks)
    ours, real = (run(source, version).split("\n")[:-1] for run in (run_ours, oracle))
    return [case for case in zip(chunks, ours, real, strict=True) if case[1] != case[2]]
