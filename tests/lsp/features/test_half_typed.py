"""No state that a file passes through while it is typed makes a feature fail."""

import contextlib
import random
from pathlib import Path

import pytest

from interp.dialects import VERSIONS
from lsp.checks import check
from lsp.features import navigation
from lsp.features.completion import complete
from lsp.features.hover import hover
from lsp.features.signature_help import signature_help
from lsp.features.symbols import document_symbols
from lsp.markup import Markup
from tests.support.editing import analyse

SAMPLE = """#!/usr/bin/env lua
-- 中文 😀
local M, try <const> = {[1] = 0x1p4, __index = function(t, ...) return ... end}, pcall
function M.a:b(c, ...)\r
  for k, v in pairs(self) do if k then goto on elseif #v // 2 then break else error("\\x41", 2) end ::on:: end
  repeat local _ENV = _G until collectgarbage "count"
  return (unpack or table.unpack)({[==[s]==]}), ("x"):rep(2) --[[ c ]]
end
global function g(...rest) while -x do io.stdout:write(M.a["b"]) end end
local function f(n) for i = 1, n do n = n .. i end end
"""
PENLIGHT = Path("/usr/share/lua/5.1/pl/compat.lua")


def ask_everything(source, version, offsets):
    model = analyse(source, version)
    for problem in check(model, "en"):
        assert 0 <= problem.start <= problem.end <= len(source)
    symbols = document_symbols(model.parsed)
    for symbol in symbols:  # VS Code rejects the whole outline otherwise
        assert symbol.name
        assert (
            symbol.range.start
            <= symbol.selection_range.start
            < symbol.selection_range.end
            <= symbol.range.end
        )
        symbols += symbol.children
    for offset in offsets:
        hover(model, offset, Markup())
        signature_help(model, offset, Markup())
        complete(model, offset, Markup())
        navigation.definition(model, offset)
        navigation.references(model.parsed, offset)
        with contextlib.suppress(navigation.RenameError):
            navigation.rename(model.parsed, offset, "other", "en")


@pytest.mark.parametrize("version", ["5.0", "5.5"])
def test_every_prefix(version):
    for length in range(len(SAMPLE) + 1):
        ask_everything(SAMPLE[:length], version, [length])


@pytest.mark.skipif(not PENLIGHT.exists(), reason="Penlight is not installed")
def test_prefixes_of_a_real_file():
    source = PENLIGHT.read_text()
    for length in range(0, len(source), 29):
        ask_everything(source[:length], "5.4", [length])


def test_random_deletions():
    chance = random.Random(6)
    for _ in range(300):
        start = chance.randrange(len(SAMPLE))
        source = SAMPLE[:start] + SAMPLE[start + chance.randrange(1, 30) :]
        ask_everything(source, chance.choice(VERSIONS), [start, chance.randrange(len(source))])


@pytest.mark.parametrize(
    "source",
    [
        "x = a" + ".b" * 3000,
        "x = s" + ":rep(1)" * 3000,
        "x = unpack" + " or unpack" * 3000,
        "x = " + "{a = " * 3000,
        "local function f() " * 3000,
        "local a = pcall " + "local a = a " * 150 + "a()",
    ],
    ids=["fields", "methods", "or", "tables", "functions", "aliases"],
)
def test_long_chains_and_deep_nesting(source):
    ask_everything(source, "5.4", [5, len(source) - 3, len(source)])
