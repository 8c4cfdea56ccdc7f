import pytest
from markdown_it import MarkdownIt

from lsp import library
from lsp.features.hover import hover
from lsp.markup import Markup
from lsp.messages import MESSAGES
from tests.support.editing import at_cursor


def shown(marked, version="5.4", **markup):
    found = hover(*at_cursor(marked, version), Markup(**markup))
    return found.contents.value if found else ""


def docs(name, version="5.4"):
    return library.render(library.find(name), version)


@pytest.mark.parametrize(
    ("marked", "name"),
    [
        ("‸pcall(f)", "pcall"),
        ("pcall‸(f)", "pcall"),
        ("_G.pc‸all(f)", "pcall"),
        ("_G._G['pc‸all'](f)", "pcall"),
        ("_ENV.pc‸all(f)", "pcall"),
        ("local G = _G; G.pc‸all(f)", "pcall"),
        ("local _ENV = _G; pc‸all(f)", "pcall"),
        ("local pcall = pc‸all", "pcall"),
        ("do local type end ty‸pe(1)", "type"),
        ("for type in ty‸pe(1) do end", "type"),
        ("pc‸all(f); _ENV = {}", "pcall"),
        ("_‸G.x = 1", "_G"),
        ("local e = _E‸NV", "_ENV"),
        ("local s = string; s.r‸ep('x', 2)", "string.rep"),
        ("require('string').r‸ep('x', 2)", "string.rep"),
        ("('x'):r‸ep(2)", "string.rep"),
        ("local s = 'a' .. b; s:upper():r‸ep(2)", "string.rep"),
        ("local f = assert(io.open(name)); f:re‸ad()", "file:read"),
        ("io.stderr:wr‸ite('x')", "file:write"),
        ("setmetatable({}, {__in‸dex = t})", "__index"),
        ("function Class.__to‸string(a) end", "__tostring"),
        ("rawget(mt, '__c‸all')", "__call"),
        ("setf‸env(f, {})", "setfenv"),
        ("local function f(\n  if x then\n    xpc‸all(", "xpcall"),
        ("\ufeff#!/usr/bin/lua\npr‸int(1)", "print"),
    ],
)
def test_standard_names(marked, name):
    assert shown(marked) == docs(name)


@pytest.mark.parametrize(
    "marked",
    [
        "t.pc‸all(f)",
        "t:pc‸all(f)",
        "x = {pc‸all = 1}",
        "x = 'pc‸all'",
        "-- pc‸all",
        "--[[ a\npc‸all ]] x = 1",
        "#!/usr/bin/pc‸all\n",
        "goto pc‸all; ::pcall::",
        "local _G = {}; _G.pc‸all()",
        "local string = {}; string.r‸ep()",
        "local t = {}; t:r‸ep()",
        "function Rope:rep() end; function f(r) r:r‸ep() end",
        "_G['string.r‸ep']()",
        "__in‸dex()",
        "local error = f; error('x', ‸2)",
        "error(‸2)",
        "print('co‸unt')",
    ],
)
def test_look_alikes_get_nothing(marked):
    assert shown(marked) == ""


@pytest.mark.parametrize(
    ("marked", "declaration", "role"),
    [
        ("local type = 1; print(ty‸pe)", "local type = 1", "Local variable"),
        ("local ty‸pe <const> = 1", "local type <const> = 1", "Local variable"),
        ("function f(a, type) return ty‸pe end", "function f(a, type)", "Parameter"),
        ("function f(a, ty‸pe) end", "function f(a, type)", "Parameter"),
        (
            "for _, type in ipairs(t) do print(ty‸pe) end",
            "for _, type in ipairs(t) do",
            "Variable of the loop",
        ),
        ("local function type(x) return ty‸pe(x) end", "local function type(x)", "Local function"),
        ("repeat local type = 1 until ty‸pe", "local type = 1", "Local variable"),
        ("local t = type; t = f; ‸t(1)", "local t = type", "Local variable"),
        ("function A:b(c) return se‸lf end", "function A:b(c)", "The value before the colon"),
    ],
)
def test_a_local_hovers_as_what_it_is(marked, declaration, role):
    text = shown(marked, markdown=False)
    assert text.startswith(f"{declaration}\n\n{role}")
    assert "manual" not in text


@pytest.mark.parametrize(
    ("marked", "version", "name"),
    [
        ("local try = pcall; tr‸y(f)", "5.4", "pcall"),
        ("local a, try = 1, _G.pcall; local b = try; ‸b(f)", "5.4", "pcall"),
        ("local u = unpack or table.unpack; ‸u(t)", "5.4", "table.unpack"),
        ("local u = table.unpack or unpack; ‸u(t)", "5.1", "unpack"),
    ],
)
def test_an_alias_shows_its_declaration_and_the_docs(marked, version, name):
    text = shown(marked, version)
    assert text.startswith("```lua\nlocal ")
    assert text.endswith(docs(name, version))


@pytest.mark.parametrize(
    "marked", ["local _ENV = {}; pc‸all(f)", "function f(_ENV) pc‸all(f) end", "_ENV = {}; pc‸all(f)"]
)
def test_an_own_env_hides_the_globals_from_5_2(marked):
    assert "own `_ENV`" in shown(marked)
    assert shown(marked, "5.1") == docs("pcall", "5.1")


def test_a_method_of_an_unknown_value_is_shown_with_doubt():
    assert shown("function f(s) s:up‸per() end").startswith("If the value before the colon is a string:")


def test_strings_have_no_methods_in_5_0():
    assert shown("('x'):r‸ep(2)", "5.0") == ""


def test_a_redefined_global_shows_the_files_definition_first():
    assert shown("function print(a) end\npr‸int(1)").startswith("```lua\nfunction print(a)\n```")


def test_comments_above_and_beside():
    marked = """
        -- Not this one.

        -- How many
        -- there are.
        local count = 0 -- so far
        print(co‸unt)
    """
    assert shown(marked, markdown=False).startswith(
        "-- How many\n-- there are.\nlocal count = 0  -- so far\n"
    )


def test_the_comment_beside_the_line_above_is_not_taken():
    assert "of a" not in shown("local a = 1 -- of a\nlocal ‸b = 2")


def test_the_programs_text_stays_text():
    comment = "--[[\n```\n# big <img src=x> [a](command:b)\n`````\n]]"
    blocks = MarkdownIt().parse(shown(f"{comment}\nlocal ‸x = '```'"))
    assert [block.type for block in blocks] == ["fence", "paragraph_open", "inline", "paragraph_close"]
    assert blocks[0].content == f"{comment}\nlocal x = '```'\n"


@pytest.mark.parametrize("level", [0, 1, 2, 3])
def test_the_level_of_error(level):
    assert shown(f"local fail = error; fail('x', ‸{level})") == library.blame(level)


def test_an_option_of_collectgarbage():
    assert shown("collectgarbage('co‸unt')") == library.render(
        library.option("collectgarbage", "count"), "5.4"
    )


def test_chinese():
    assert "局部变量" in shown("local ‸x", language="zh-CN")
    assert all(len(texts) == len(library.LANGUAGES) for texts in MESSAGES.values())
