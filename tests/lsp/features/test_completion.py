import pytest

from lsp import library
from lsp.features.completion import complete, resolve
from lsp.markup import Markup
from tests.support.editing import apply_edits, at_cursor


def offers(marked, version="5.4", trigger=None):
    return {item.label: item for item in complete(*at_cursor(marked, version), Markup(), trigger)}


@pytest.mark.parametrize(
    ("marked", "version", "present", "absent"),
    [
        ("‸", "5.4", "pcall string goto warn", "setfenv unpack global __index rep"),
        ("‸", "5.1", "setfenv unpack while", "goto warn utf8 _ENV"),
        ("‸", "5.5", "global", "setfenv"),
        ("local a; do local b end; function f(c) ‸ end; local d", "5.4", "a c f", "b d"),
        ("local first = ‸", "5.4", "print", "first"),
        ("local first = fi‸", "5.4", "print", "first"),
        ("for key in pairs(t) do\n  if k‸", "5.4", "key", "self"),
        ("local _ENV = {own = 1}; ‸", "5.4", "own if", "print"),
        ("table.‸", "5.4", "unpack insert", "getn print end"),
        ("table.‸\nprint(1)", "5.0", "getn", "unpack"),
        ("local s = string; s.re‸", "5.4", "rep", "insert"),
        ("_G.‸", "5.4", "pcall", "while"),
        ("('x'):‸", "5.4", "upper", "read"),
        ("io.stdout:‸", "5.4", "write", "upper"),
        ("local M = {size = 1} function M.grow() end M.‸", "5.4", "size grow", "print"),
        ("local M = {size = 1} function M:grow() end M:‸", "5.4", "grow", "size upper"),
        ("setmetatable({}, {__‸})", "5.3", "__index __band", "__close"),
        ("mt.__‸", "5.4", "__close", "print"),
        ("collectgarbage('‸')", "5.1", "count", "isrunning print"),
        ("collectgarbage('co‸", "5.4", "count", "print"),
        ("local x <‸", "5.4", "const close", "print"),
        ("local ‸", "5.4", "function", "print"),
        ("while x do goto ‸\n::again:: end", "5.4", "again", "print"),
        ("--[[ a ]]‸", "5.4", "print", ""),
    ],
)
def test_what_is_offered(marked, version, present, absent):
    labels = set(offers(marked, version))
    assert set(present.split()) <= labels
    assert not labels & set(absent.split())


@pytest.mark.parametrize(
    "marked",
    [
        "-- pr‸",
        "x = 'pr‸'",
        "x = [[pr‸",
        "x = 1.‸",
        "t.‸",
        "local a, ‸",
        "for ‸",
        "function f(a, ‸",
        "#!/bin/‸",
    ],
)
def test_nothing_is_offered(marked):
    assert offers(marked) == {}


CLASSES = """
local Stack = {size = 0}
Stack.__index = Stack
function Stack.new() return setmetatable({}, Stack) end
function Stack:push() end
local Queue = setmetatable({}, {__index = Stack})
function Queue:shift() end
local function make() local made = {} setmetatable(made, {__index = Queue}) return made end
"""


@pytest.mark.parametrize(
    ("marked", "labels"),
    [
        ("function Stack:pop() self:‸ end", "new push pop"),
        ("function Stack.pop(self)\n  self:p‸\nend", "new push pop"),
        ("function Queue:peek() self:‸ end", "new push shift peek"),
        ("function Stack:pop() return self.‸ end", "new push pop size"),
        ("local s = Stack.new()\ns:‸", "new push"),
        ("s = Stack.new()\ns:‸", "new push"),
        ("make():‸", "new push shift"),
        ("local List = require 'list'\nlocal s = List.new()\ns:‸", ""),
        ("local function again() return again() end\nlocal s = setmetatable({}, again())\ns.‸", ""),
    ],
)
def test_an_object_offers_the_methods_of_its_class(marked, labels):
    assert set(offers(CLASSES + marked)) == set(labels.split())


def test_the_dot_of_a_concatenation_opens_no_list():
    assert offers("x = a ..‸", trigger=".") == {}


def test_a_local_hides_the_standard_name():
    assert offers("local type = 1; ‸")["type"].detail == "local type = 1"


def test_resolving_gives_the_full_docs():
    item = resolve(offers("‸", "5.1")["xpcall"], Markup())
    assert item.documentation.value == library.render(library.find("xpcall"), "5.1")


def test_an_option_replaces_the_strings_text():
    model, offset = at_cursor("collectgarbage('c‸x')")
    [item] = [item for item in complete(model, offset, Markup()) if item.label == "count"]
    assert apply_edits(model.parsed.lines, [item.text_edit]) == "collectgarbage('count')"
