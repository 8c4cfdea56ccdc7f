"""Every function of the base, coroutine and package libraries, with right, wrong and missing arguments."""

import random

import pytest

from tests.support.differences import differences, needs_glibc, run_debian
from tests.support.interpreters import ALL_ORACLES

SETUP = """
package.path, package.cpath = "absent/?.lua", "absent/?.so"
if warn then warn("@off") end
local plain_show = show
function show(v)
  if v == _G then return "_G" end
  -- Whether 5.2 calls a function "_G.f" or "f" depends on its random hash seed.
  return (plain_show(v):gsub("0x%x+", "ADDRESS"):gsub("'_G%.", "'"))
end
function with(meta) return setmetatable({}, meta) end
function ended(f) local co = coroutine.create(f) coroutine.resume(co) return co end
"""
VALUES = [
    "nil", "true", "false", "0", "1", "2", "-1", "-3", "10", "16", "37", "1.5", "2^53", "0/0", '""', '"#"',
    '"1"', '"z"', '" -ff "', '"0x10"', '"1e1"', '"t"', '"a\\0b"', '"return 1"', '"?;;x/?"', "{}", "{7, 8}",
    "{z = 1}", "function() end", "function() error({}) end", "rawequal", "ended(function() end)",
    "ended(function() coroutine.yield() end)", "ended(function() error('dead') end)",
    "with{__metatable = false}", "with{__tostring = function() return 1 end}",
    "with{__tostring = function() end}", "with{__name = 'Named'}", "with{__call = function() return 3 end}",
    "with{__index = {5}}", "with{__pairs = function() return 1, 2, 3, 4, 5 end}",
]  # fmt: skip
FUNCTIONS = [
    "assert", "error", "getmetatable", "ipairs", "ipairs{}", "load", "loadfile", "dofile", "next", "pairs",
    "pcall", "rawequal", "rawget", "rawlen", "rawset", "require", "select", "setmetatable", "tonumber",
    "tostring", "type", "warn", "xpcall", "package.searchpath", "coroutine.close", "coroutine.create",
    "coroutine.isyieldable", "coroutine.resume", "coroutine.running", "coroutine.status", "coroutine.wrap",
    "coroutine.yield",
]  # fmt: skip
OLD_FUNCTIONS = ["loadstring", "unpack", "newproxy", "getfenv", "package.seeall"]


def calls(functions, seed):
    pick = random.Random(seed)
    for function in functions:
        lists = [[], *([value] for value in VALUES)]
        lists += [pick.choices(VALUES, k=pick.choice([2, 2, 2, 3, 4])) for _ in range(30)]
        for arguments in lists:
            if function in ("loadfile", "dofile") and arguments[:1] in ([], ["nil"]):
                continue  # would wait for the standard input
            if function == "unpack" and len(arguments) > 1:
                continue  # the table library's tests have its ranges
            yield f"return all({function}({', '.join(arguments)}))"


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_calls_agree_with_real_lua(version):
    functions = FUNCTIONS + (OLD_FUNCTIONS if version in ("5.1", "jit") else [])
    chunks = list(calls(functions, version))
    assert differences(chunks, version, SETUP) == []


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_tonumber_with_a_base_agrees_with_real_lua(version):
    pick = random.Random(version)
    parts = ["", " ", "-", "+", "0x", "1", "7", "f", "Z", ".", "_", "\\0", "\\178", "1" * 21]
    texts = ("".join(pick.choices(parts, k=pick.randint(1, 3))) for _ in range(200))
    assert (
        differences([f'return tonumber("{t}", {pick.choice([2, 10, 16, 36])})' for t in texts], version) == []
    )


def test_setfenv_agrees_with_real_lua():
    targets = ["", "nil", "1", "-1", "50", "'1'", "'x'", "rawequal", "function() end", "{}"]
    lists = [", ".join(filter(None, (target, table))) for target in targets for table in ("", "1", "{}")]
    assert differences([f"return setfenv({arguments})" for arguments in lists], "5.1") == []


@pytest.mark.parametrize("version", ["5.1", "5.2", "5.3"])
def test_compatibility_functions_agree_with_debian(version):
    chunks = [
        "return ipairs(with{__ipairs = function() return 1, 2, 3, 4 end})",
        "return loadstring == load, type(unpack), type(module), type(package.loaders), type(package.seeall)",
        "return module()",
        "return pcall(module, 'lonely')",
        "taken = 1 return module('taken.inner')",
        "local type = type return type((module('fresh', 5)))",
    ]
    assert differences(chunks, version, SETUP, run_debian) == []
