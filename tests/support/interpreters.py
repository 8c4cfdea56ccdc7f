"""Runs a source on Moonstep and on real Lua. Text is Latin-1, as in the interpreter."""

import importlib
import io
import os
import shutil
import subprocess

from interp.dialects import get_dialect
from interp.engine.loader import load
from interp.runtime.machine import Host
from interp.stdlib import new_machine
from tests.support.c_modules import need

ORACLE_VERSIONS = ["5.1", "5.2", "5.3", "5.4", "5.5"]
ALL_ORACLES = [*ORACLE_VERSIONS, "jit"]

_CAPTURE = b"""
local source, name = ...
local out, tostring, select, concat = {}, tostring, select, table.concat
function print(...)
  local parts = {}
  for i = 1, select("#", ...) do parts[i] = tostring((select(i, ...))) end
  out[#out + 1] = concat(parts, "\\t") .. "\\n"
end
python = nil
assert((loadstring or load)(source, name))()
return concat(out)
"""


def quiet_machine(version="5.4", stdin=b""):
    return new_machine(get_dialect(version), Host(io.BytesIO(stdin), io.BytesIO(), io.BytesIO()))


def printed_by(vm):
    return vm.host.stdout.getvalue().decode("latin-1")


def run_ours(source, version="5.4", chunk_name="=test"):
    """What the source prints."""
    vm = quiet_machine(version)
    try:
        vm.run(load(vm, source, chunk_name))
        return printed_by(vm)
    finally:
        vm.close()


def number_of(version):
    """For comparing: LuaJIT counts as 5.1."""
    return "5.1" if version == "jit" else version


def real_lua(version):
    return importlib.import_module("lupa.lua" + version.replace(".", "")).LuaRuntime(encoding=None)


def _run_luajit(source, chunk_name):
    """lupa has a later LuaJIT than Debian, which differs, so this is the executable."""
    need(shutil.which("luajit"), "luajit")
    driver = b"io.write((function(...) %s end)(io.read'*a', os.getenv'CHUNK_NAME'))" % _CAPTURE
    done = subprocess.run(
        ["luajit", "-joff", "-e", driver],
        input=source.encode("latin-1"),
        capture_output=True,
        env={**os.environ, "CHUNK_NAME": chunk_name},
        timeout=60,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode("latin-1")


def run_real(source, version="5.4", chunk_name="=test"):
    """What the source prints with `print`."""
    if version == "jit":
        return _run_luajit(source, chunk_name)
    output = real_lua(version).execute(_CAPTURE, source.encode("latin-1"), chunk_name.encode("latin-1"))
    return output.decode("latin-1")
