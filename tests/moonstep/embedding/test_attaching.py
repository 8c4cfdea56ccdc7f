from concurrent.futures import Future
from threading import Thread

import pytest

from moonstep import Lua, LuaError, LuaExit
from tests.support.dap_client import Refused


def load(function):  # named like a function of the library that catches errors
    return function()


@pytest.fixture
def attached(editor):
    """Runs a plug-in and then `host(lua)` on a thread, with the editor attached. Gives the host's future."""

    def start(source, host=lambda lua: None, break_at=(), filters=("uncaught",)):
        lua, path, outcome = Lua(), editor.write("main.lua", source), Future()
        lua.globals().each = load
        lua.globals().load_it = lambda: {}["key"]
        _, port = lua.listen(0)

        def run():
            try:
                with lua:
                    lua.wait_for_client(20)
                    lua.execute_file(path)
                    outcome.set_result(host(lua))
            except Exception as error:
                outcome.set_exception(error)

        editor.initialize()
        attaching = editor.client.send("attach", {"port": port})
        editor.client.event("initialized")
        editor.break_at(*break_at)
        editor.client.request("setExceptionBreakpoints", filters=list(filters))
        editor.client.request("configurationDone")
        editor.client.response(attaching)
        Thread(target=run, daemon=True).start()
        return outcome

    return start


def test_callbacks_stand_in_the_stack_and_steps_pass_through_them(editor, attached):
    source = """
        each(function()
          local x = 1    --@inner
        end)
        local y = 2      --@after
    """
    outcome = attached(source, break_at=["inner"])
    assert editor.wait() == "inner"
    assert [frame["name"] for frame in editor.stack()][1:] == ["load", "main chunk"]
    assert editor.console("each(function() return 5 end)") == "5"
    assert editor.step_out() == "after"
    assert (editor.resume(), outcome.result(10)) == ("ended", None)


@pytest.mark.parametrize("move", ["step_out", "step_over", "step_in"])
def test_a_step_off_the_end_stops_in_the_hosts_next_call(editor, attached, move):
    source = """
        function first()
          return 1    --@first
        end
        function second()
          return 2    --@second
        end
    """
    outcome = attached(source, lambda lua: lua.globals().first() + lua.globals().second(), ["first"])
    assert editor.wait() == "first"
    assert (getattr(editor, move)(), editor.stop["reason"]) == ("second", "step")
    assert (getattr(editor, move)(), outcome.result(10)) == ("ended", 3)


ERRORS = """
    pcall(each, function()
      load_it()    --@caught
    end)
    each(function()
      load_it()    --@uncaught
    end)
"""


@pytest.mark.parametrize("name, mark", [("pcall", "caught"), ("uncaught", "uncaught")])
def test_filters_look_through_callbacks_and_stop_once(editor, attached, name, mark):
    outcome = attached(ERRORS, filters=[name])
    assert editor.wait() == mark
    assert "KeyError: 'key'" in str(editor.stop)
    assert editor.resume() == "ended"
    error = outcome.exception(10)
    assert (type(error), type(error.__cause__)) == (LuaError, KeyError)


def test_a_watch_cannot_run_a_callback(editor, attached):
    calls = []

    def select(value):  # named like a harmless function of the library
        calls.append(value)

    source = "function run(note)\nlocal x = 1 --@here\nend"
    attached(source, lambda lua: lua.globals().run(select), ["here"])
    assert editor.wait() == "here"
    with pytest.raises(Refused, match="cannot call 'select'"):
        editor.watch("note(1)")
    assert calls == []
    assert editor.resume() == "ended"


def test_terminating_ends_the_script_and_tells_the_host(editor, attached):
    outcome = attached("local x = 1 --@here", break_at=["here"])
    assert editor.wait() == "here"
    editor.client.request("disconnect", terminateDebuggee=True)
    assert type(outcome.exception(10)) is LuaExit


def test_the_port_has_the_guards_of_the_command():
    with Lua() as lua:
        with pytest.raises(RuntimeError, match="listen"):
            lua.wait_for_client()
        with pytest.raises(ValueError, match="needs a token"):
            lua.listen(0, host="0.0.0.0")
        assert lua.listen(0)[0] == "127.0.0.1"
        with pytest.raises(RuntimeError, match="already"):
            lua.listen(0)


def test_the_whole_past_holds_callbacks_and_the_consoles_calls_of_them(editor, attached):
    source = """
        local seen = each(function()
          return 1                         --@inner
        end)
        local stopped = true               --@early
        for _ = 1, 300000 do seen = seen + 1 end
        local ended = true                 --@late
    """
    outcome = attached(source, break_at=["early", "late"])
    assert editor.wait() == "early"
    editor.console("seen = each(function() return 10 end)")
    assert editor.resume() == "late"
    editor.break_at("inner")
    editor.move("reverseContinue")
    assert editor.at == "inner" and editor.stack()[1]["name"].startswith("load")
    editor.break_at("late")
    assert (editor.resume(), editor.watch("seen")) == ("late", "300010")
    editor.resume()
    outcome.result(20)
