"""The console while the program runs or waits, and in the past. Stops that the program asks for."""

import sys

import pytest

from interp.dialects import NUMBERED_VERSIONS
from tests.support.dap_client import Refused

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def typed(run, line):
    return run.type(line)["result"]


def wait_for_read(run):
    run.client.take(lambda m: m.get("event") == "output" and "waits for input" in m["body"]["output"])


@pytest.mark.parametrize("record", [False, True])
def test_the_console_reads_and_writes_in_a_tight_loop(debug, record):
    source = """
        balance, shop = 10, {open = true}
        local n = 0
        while not done do
          n = n + 1
          if n == 5000 then print("hot") end
        end
        print(balance)
    """
    run = debug(source, wait=False, record=record)
    run.wait_for_output("hot")
    assert typed(run, "balance") == "10"
    assert run.values(run.type("shop")) == {"open": "true"}
    offered = run.client.request("completions", text="1 + bal", column=8)["targets"]
    assert offered == [{"label": "balance", "type": "variable", "length": 3}]
    run.type("balance, done = 11, true")
    assert (run.wait(), run.output) == ("ended", "hot\n11\n")
    assert not run.client.events("stopped") and not run.client.events("continued")


def test_a_step_under_way_ends_where_it_would_have(debug):
    source = """
        local function spin() print("in") while not done do end end
        spin()                           --@call
        print("out")                     --@after
    """
    run = debug(source, "call")
    run.client.request("next", threadId=1)
    run.wait_for_output("in")
    run.type("done = true")
    assert (run.wait(), run.stop["reason"]) == ("after", "step")


def test_a_marked_line_is_lua_while_the_program_waits_for_input(debug):
    source = """
        greeting, co = "hello", coroutine.wrap(function() coroutine.yield(1) return 2 end)
        co()
        local name = io.read()
        print(greeting, name, co())
    """
    run = debug(source, wait=False)
    wait_for_read(run)
    assert typed(run, "^E greeting") == '"hello"'
    run.type("^E greeting = greeting:upper()")
    for line in ("io.read()", "co()", "pcall(io.lines())"):
        with pytest.raises(Refused, match="while the program is waiting"):
            run.type("^E " + line)
    run.type("greeting")
    assert (run.wait(), run.output) == ("ended", "HELLO\tgreeting\t2\n")


@pytest.mark.parametrize(
    "wait",
    [
        "package.cpath = '' require('system.core').sleep(60)",  # the stand-in
        pytest.param("os.execute('sleep 60')", marks=posix),
        pytest.param("io.popen('sleep 60'):read()", marks=posix),
    ],
)
def test_the_console_works_while_a_builtin_blocks(debug, wait):
    run = debug(f"answer = 41 print('go') {wait}", wait=False)
    run.wait_for_output("go")
    run.type("answer = answer + 1")
    assert typed(run, "answer") == "42"


def test_a_line_is_refused_when_the_program_cannot_take_it(editor):
    editor.initialize()
    launching = editor.client.send("launch", {"program": str(editor.write("main.lua", "print(typed)"))})
    editor.client.event("initialized")
    with pytest.raises(Refused, match="Nothing was evaluated"):
        editor.type("typed = true")
    editor.client.request("configurationDone")
    editor.client.response(launching)
    assert (editor.wait(), editor.output) == ("ended", "nil\n")


def test_a_pause_ends_an_endless_line(debug):
    run = debug("print('go')\nwhile true do end --@loop", wait=False)
    run.wait_for_output("go")
    line = run.client.send("evaluate", {"expression": "print('typed') while true do end", "context": "repl"})
    run.wait_for_output("typed")
    assert run.pause() == "loop"
    with pytest.raises(Refused, match="cancelled"):
        run.client.response(line)


def test_a_refusal_may_hold_user_data_and_says_so(debug):
    run = debug("return --@here", "here")
    with pytest.raises(Refused):
        run.console("error('secret', 0)")
    error = run.client.log[-1]["body"]["error"]
    assert (error["format"], error["variables"]) == ("{why}", {"why": "secret"})


def test_the_past_refuses_each_kind_of_write_and_runs_the_rest(debug):
    source = """
        local count, list, cache = 0, {1}, setmetatable({}, {__mode = "k"})
        cache[list] = {}
        function bump() count = count + 1 end
        function doubled(t) local new = {} for i, v in ipairs(t) do new[i] = 2 * v end return new end
        local function retry(n)
          local result = n * 10
          return result, list, cache     --@return
        end
        print(retry(1), count)
    """
    run = debug(source, "return", record=True)
    run.move("stepBack")
    for line in ("n = 5", "fresh = 1", "list[1] = 2", "table.insert(list, 1)", "bump()", "cache[list].x = 1"):
        with pytest.raises(Refused, match="read-only"):
            run.console(line)
    assert run.console("doubled(list)[1] + n") == "3"
    assert run.console("local t = {} t.x = n return t.x") == "1"
    assert (run.resume(), run.resume(), run.output) == ("return", "ended", "10\t0\n")


CALLS = """
    local moonstep = require("moonstep")
    local function last(n)
      moonstep.breakpoint()
    end                                  --@end
    local function other() return 1 end
    print(moonstep.attached(), moonstep.breakpoint(), other())
    last(7)                              --@next
    moonstep.breakpoint()                --@call
    print("done")                        --@done
"""


@pytest.mark.parametrize("version", [NUMBERED_VERSIONS[0], NUMBERED_VERSIONS[-1]])
def test_a_call_stops_at_the_callers_next_statement(debug, version):
    run = debug(CALLS, "done", luaVersion=version)
    assert (run.at, run.stop["reason"], run.output) == ("next", "breakpoint", "true\tnil\t1\n")
    assert (run.console("moonstep.breakpoint()"), run.watch("moonstep.attached()")) == ("", "true")
    assert (run.resume(), run.scope()) == ("end", {"n": "7"})
    assert [run.step_over(), run.step_over(), run.resume()] == ["call", "done", "ended"]


def test_without_a_debugger_the_call_does_nothing(debug):
    run = debug(CALLS, noDebug=True)
    assert (run.at, run.output) == ("ended", "false\tnil\t1\ndone\n")
