import pytest

from lsp.features.navigation import RenameError, definition, references, rename
from lsp.features.symbols import document_symbols, flatten
from tests.support.editing import analyse, apply_edits, at_cursor


def renamed(marked, name, version="5.4"):
    model, offset = at_cursor(marked, version)
    return apply_edits(model.parsed.lines, rename(model.parsed, offset, name, "en"))


@pytest.mark.parametrize(
    "marked",
    [
        "local x; local »x = x; print(‸x)",
        "local »x; local x = ‸x",
        "function f(»x) return function() return ‸x end end",
        "for »i = 1, 2 do print(‸i) end",
        "function »g() end ‸g()",
        "local M = {} function M:»put() end M:p‸ut()",
        "goto do‸ne; »::done::",
    ],
)
def test_definition(marked):
    model, offset = at_cursor(marked.replace("»", ""))
    assert model.parsed.lines.offset(definition(model, offset).start) == marked.replace("‸", "").index("»")


def test_references_with_and_without_the_declaration():
    model, offset = at_cursor("local a\n‸a = t.a\ndo local a = a\nprint(a) end")
    assert [each.start.line for each in references(model.parsed, offset)] == [0, 1, 2]
    assert [each.start.line for each in references(model.parsed, offset, False)] == [1, 2]


def test_rename_touches_only_that_variable():
    marked = "local ‸a = {a = 'a😀'} function a.a(b) return a.a, function(a) return a end end -- a"
    expected = "local new = {a = 'a😀'} function new.a(b) return new.a, function(a) return a end end -- a"
    assert renamed(marked, "new") == expected


def test_rename_may_reuse_a_name_where_nothing_is_captured():
    assert renamed("local b = 1; local ‸a = b; return a", "b") == "local b = 1; local b = b; return b"
    assert renamed("local ‸a", "goto", "5.1") == "local goto"


@pytest.mark.parametrize(
    ("marked", "name", "reason"),
    [
        ("local ‸a\nprint(a)", "print", "line 2"),
        ("local ‸a\ndo local b\nreturn a end", "b", "line 3"),
        ("local b\nlocal ‸a\nreturn b", "b", "line 3"),
        ("local ‸a\nfunction T:m() return a end", "self", "line 2"),
        ("local ‸a\nprint(1)", "_ENV", "line 2"),
        ("local ‸a", "end", "not a name"),
        ("local ‸a", "goto", "not a name"),
        ("local ‸a", "1a", "not a name"),
        ("local ‸a", "a\n", "not a name"),
        ("local ‸a", "名", "not a name"),
        ("local ‸a", "", "not a name"),
        ("pr‸int(1)", "say", "Only a local"),
        ("function T:m() return se‸lf end", "this", "Lua itself"),
        ("local _E‸NV = {}", "env", "Lua itself"),
        ("local ‸a\nprint('x, a)", "b", "syntax error on line 2"),
    ],
)
def test_rename_is_refused(marked, name, reason):
    with pytest.raises(RenameError, match=reason):
        renamed(marked, name)


def test_the_outline():
    source = """
        local M, LIMIT <const> = {make = function() end, size = 1}, 3
        function M:run(a)
          local count = 0
          local function step() end
        end
        if x then function fallback() end end
        total = 0
    """
    flat = flatten(document_symbols(analyse(source).parsed), "file:///a.lua")
    assert [(each.name, each.kind.name, each.container_name) for each in flat] == [
        ("M", "Variable", None),
        ("make", "Function", "M"),
        ("LIMIT", "Constant", None),
        ("M:run", "Method", None),
        ("step", "Function", "M:run"),
        ("fallback", "Function", None),
        ("total", "Variable", None),
    ]
