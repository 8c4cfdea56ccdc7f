"""Errors that leave the user's code, and errors that stay within skipped files."""

import pytest

from tests.support.runners import BUSTED, SPEC, UNIT_TESTS, needs

FRAMEWORK = """
    local M = {}
    local function keep(e) return e end
    function M.run(f) return xpcall(f, keep) end
    function M.expect_error(f) return pcall(f) end
    function M.check(ok)
      if not ok then error("check failed", 2) end  --@check
    end
    function M.own() M.run(function() error("own") end) end
    function M.later() coroutine.wrap(function() error("wrapped") end)() end
    return M
"""
ROCK = {"lua_modules/framework.lua": FRAMEWORK}
USER = """
    local framework = require "lua_modules.framework"
    xpcall(function() error("mine") end, print)
    framework.expect_error(function() error("expected") end)
    framework.own()
    coroutine.resume(coroutine.create(function() error("resumed") end))
    framework.run(function()
      local n = 1
      framework.check(n == 2)            --@assertion
    end)
    framework.run(function()
      coroutine.wrap(function()
        error("inside")                  --@inside
      end)()
    end)
    framework.run(function()
      framework.later()                  --@later
    end)
    print("end")                         --@end
"""


def focus(run):
    """The level of the frame that VS Code opens."""
    sources = [frame.get("source", {"presentationHint": "deemphasize"}) for frame in run.stack()]
    return next(n for n, source in enumerate(sources) if source.get("presentationHint") != "deemphasize")


def in_focus(run):
    return run.place(run.frame(focus(run)))


def stops(run):
    seen = []
    while run.stop is not None:
        seen.append(in_focus(run))
        run.resume()
    return seen


def set_filters(run, *names, **conditions):
    options = [{"filterId": name, "condition": text} for name, text in conditions.items()]
    return run.client.request("setExceptionBreakpoints", filters=list(names), filterOptions=options)


def test_only_a_librarys_xpcall_counts_also_in_the_past(debug):
    run = debug(USER, "end", files=ROCK, record=True)
    offered = run.capabilities["exceptionBreakpointFilters"]
    assert [each["filter"] for each in offered if each["default"]] == ["uncaught", "escaping"]
    forwards = [in_focus(run)] + [run.resume() and in_focus(run) for _ in range(3)]
    assert forwards == ["assertion", "inside", "later", "end"]
    backwards = [run.move("reverseContinue") and in_focus(run) for _ in range(4)]
    assert backwards == ["later", "inside", "assertion", "main.lua:1"]


def test_a_condition_sees_the_users_frame(debug):
    run = debug(USER, files=ROCK, stopOnEntry=True)
    set_filters(run, escaping="n == 1")
    run.resume()
    assert stops(run) == ["assertion"]


@pytest.mark.parametrize(
    ("runner", "source", "condition"),
    [
        (
            "busted",
            "it('waits', function() pending('later') end)",
            '(getmetatable(error) or {}).__type ~= "pending"',
        ),
        (
            "luaunit",
            "local lu = require 'luaunit' function test() lu.skip('later') end os.exit(lu.LuaUnit.run())",
            'not tostring(error):find("LuaUnit test SKIP")',
        ),
    ],
    ids=["busted", "luaunit"],
)
def test_a_condition_leaves_out_skipped_tests(editor, runner, source, condition):
    needs(runner, "5.4")
    test = editor.write("spec/cart_spec.lua", source)
    editor.initialize()
    editor.launch(BUSTED if runner == "busted" else test, cwd=str(editor.folder), stopOnEntry=True)
    editor.wait()
    set_filters(editor, escaping=condition)
    assert (editor.resume(), editor.exit_code) == ("ended", 0)


def test_a_breakpoint_in_a_library_keeps_the_focus(debug):
    assert in_focus(debug(USER, "check", files=ROCK)) == "check"


def test_a_condition_that_does_not_compile_is_not_verified(debug):
    run = debug("pcall(error, 1)", stopOnEntry=True)
    broken, good = set_filters(run, pcall="error ==== (", xpcall="error == 1")["breakpoints"]
    assert good["verified"] and not broken["verified"] and "not a Lua expression" in broken["message"]
    assert run.resume() == "ended"


def test_an_error_within_skipped_files_stops_for_no_filter(debug):
    library = """
        pcall(require, "optional_speedup")
        xpcall(function() error("own") end, tostring)
        coroutine.resume(coroutine.create(function() error("own") end))
        pcall(coroutine.wrap(function() error("own") end))
        local function check(ok) if not ok then error("bad input", 2) end end
        return {check = check, try = function(f) pcall(f) end}
    """
    source = """
        local lib = require "vendor.lib"
        pcall(function()
          lib.check(false)               --@mine
        end)
        lib.try(function()
          lib.check(false)               --@between
        end)
        lib.check(false)                 --@uncaught
    """
    run = debug(source, files={"vendor/lib.lua": library}, skipFiles=["vendor/**"], stopOnEntry=True)
    set_filters(run, "uncaught", "escaping", "pcall", "xpcall", "coroutine")
    run.resume()
    assert stops(run) == ["mine", "between", "uncaught"]


@pytest.mark.parametrize(
    ("runner", "source"), [("busted", SPEC), ("luaunit", UNIT_TESTS)], ids=["busted", "luaunit"]
)
@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_a_failing_test_stops_once_on_its_line(editor, runner, source, version):
    needs(runner, version)
    test = editor.write("spec/cart_spec.lua", source)
    editor.initialize()
    program = BUSTED if runner == "busted" else test
    editor.launch(program, cwd=str(editor.folder), luaVersion=version)
    editor.wait()
    assert (in_focus(editor), editor.stop["reason"]) == ("fails", "exception")
    assert editor.frame()["presentationHint"] == "subtle"
    name, scope = next(iter(editor.scopes(focus(editor)).items()))
    assert (name, editor.values(scope)["total"]) == ("Locals", "3")
    details = editor.client.request("exceptionInfo", threadId=1)
    for text in (editor.stop["text"], details["description"], details["details"]["message"]):
        assert "long " * 500 + "tail" in text and "41" in text and "\\n" not in text
    assert (editor.resume(), editor.exit_code) == ("ended", 1)
