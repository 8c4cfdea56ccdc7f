import pytest

from lsp.library import blame, find, language_of, option, render


def test_a_note_is_in_the_summary_of_its_own_versions_and_a_difference_in_the_rest():
    note = "Further arguments go to `f`"
    assert note in find("xpcall").summary("5.4", "en")
    assert note not in find("xpcall").summary("5.1", "en")
    assert f"- 5.2–5.5, LuaJIT: {note}" in render(find("xpcall"), "5.1")


def test_a_missing_function_names_its_versions_and_its_successor():
    text = render(find("setfenv"), "5.4")
    assert text.startswith("**Lua 5.4 has no `setfenv`. It exists in Lua 5.0–5.1, LuaJIT.**\n\nUse `_ENV`")
    assert text.endswith("(https://www.lua.org/manual/5.1/manual.html#pdf-setfenv)")


def test_a_compatibility_function_says_so():
    assert "only for compatibility" in render(find("unpack"), "5.2")
    assert "only for compatibility" not in render(find("unpack"), "5.1")


def test_plain_text_has_no_markup():
    text = render(find("pcall"), "5.4", markdown=False)
    assert "`" not in text
    assert text.endswith("Lua 5.4 manual: https://www.lua.org/manual/5.4/manual.html#pdf-pcall")


def test_the_backquotes_of_lua_50_survive():
    message = "bad argument #1 to `pcall' (value expected)"
    assert f"`` {message} ``" in render(find("pcall"), "5.0")
    assert f"pcall() → {message}\n" in render(find("pcall"), "5.0", markdown=False)


def test_parameters_know_their_place_in_the_label():
    append, insert = find("table.insert").signatures("5.4")
    assert [parameter.name for parameter in append.parameters] == ["list", "value"]
    assert insert.label[slice(*insert.parameters[1].span)] == "position: number"


def test_options_are_case_sensitive():
    assert "KB" in option("collectgarbage", "count").summary("5.4", "zh-CN")
    assert option("collectgarbage", "Count") is None
    assert option("print", "count") is None


@pytest.mark.parametrize("name", ["", "PCALL", "string.nope", "file", "metamethods", "../../phrases", "a\0"])
def test_other_names_have_no_entry(name):
    assert find(name) is None


@pytest.mark.parametrize(
    ("level", "words"),
    [(-1, "nobody"), (0, "nobody"), (1, "that calls `error`"), (2, "the caller"), (4, "3 calls above")],
)
def test_a_level_says_whom_it_blames(level, words):
    assert words in blame(level)


@pytest.mark.parametrize(
    ("locale", "language"),
    [
        ("zh-cn", "zh-CN"),
        ("zh_CN.UTF-8", "zh-CN"),
        ("zh", "zh-CN"),
        ("de", "en"),
        ("zha", "en"),
        (None, "en"),
    ],
)
def test_the_language_follows_the_locale(locale, language):
    assert language_of(locale) == language


def test_a_link_goes_where_the_manual_speaks_of_the_name():
    assert render(option("collectgarbage", "count"), "5.2").endswith("5.2/manual.html#pdf-collectgarbage)")
    assert render(find("unpack"), "5.2").endswith("5.2/manual.html#8.2)")
    assert render(find("string.rep"), "5.0").endswith("5.0/manual.html#5.3)")


def test_luajit_is_named_and_linked_as_itself():
    assert "**Example (LuaJIT)**" in render(find("xpcall"), "jit")
    assert render(find("pcall"), "jit").endswith("5.1/manual.html#pdf-pcall)")
    assert render(find("table.move"), "jit").endswith("5.3/manual.html#pdf-table.move)")
    assert render(find("ffi.new"), "jit").endswith(
        "[LuaJIT documentation](https://luajit.org/ext_ffi_api.html)"
    )
    assert render(find("rawlen"), "jit").startswith("**LuaJIT has no `rawlen`. It exists in Lua 5.2–5.5.**")
    assert render(find("bit.bor"), "5.2").startswith(
        "**Lua 5.2 has no `bit.bor`. It exists in LuaJIT.**\n\nUse `bit32`"
    )
