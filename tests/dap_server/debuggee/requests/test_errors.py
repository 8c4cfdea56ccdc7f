"""Exception filters, and what a stop at an error shows."""

import pytest

from interp.dialects import VERSIONS
from tests.support.dap_client import Refused
from tests.support.interpreters import run_ours

EVERY_FILTER = ["uncaught", "pcall", "xpcall", "coroutine"]


def set_filters(run, *names, **conditions):
    options = [{"filterId": name, "condition": text} for name, text in conditions.items()]
    return run.client.request("setExceptionBreakpoints", filters=list(names), filterOptions=options)


@pytest.fixture
def catch(debug):
    """Runs to the first stop with these filters."""

    def start(source, *names, conditions=None, **attributes):
        run = debug(source, stopOnEntry=True, **attributes)
        set_filters(run, *names, **(conditions or {}))
        run.resume()
        return run

    return start


def stops(run, look=lambda run: run.at):
    seen = []
    while run.stop is not None:
        seen.append(look(run))
        run.resume()
    return seen


def told(run, field):
    """A field of the Error scope, with its place as a mark."""
    head, found, line = run.scope("Error")[field].rpartition("main.lua:")
    if not found:
        return line
    mark = next(mark for mark, (_, number) in run.marks.items() if number == int(line))
    return head.partition(" at ")[0] + " at " + mark if " at " in head else mark


def info(run):
    return run.client.request("exceptionInfo", threadId=run.stop["threadId"])


def test_an_uncaught_error_stops_at_its_source_and_then_ends_the_program(debug):
    run = debug("""
        local function f(n)
          error("boom")                  --@raise
        end
        f(7)                             --@call
    """)
    assert (run.at, run.stop["reason"], run.scope()) == ("raise", "exception", {"n": "7"})
    assert run.stop["text"].endswith("main.lua:2: boom")
    assert [frame["name"] for frame in run.stack()] == ["f (blamed)", "main chunk"]
    assert [told(run, each) for each in ("level", "blamed", "caught by")] == ["1", "raise", "nothing"]
    details = info(run)
    assert (details["breakMode"], details["details"]["message"]) == ("unhandled", run.stop["text"])
    assert "level: 1\n" in details["description"] and "caught by: nothing" in details["description"]
    assert (run.resume(), run.exit_code) == ("ended", 1)
    assert "boom\nstack traceback:" in run.output_of("stderr") and ".py" not in run.output_of("stderr")


CATCHERS = """
    local function id(e) return e end
    pcall(function()
      xpcall(function()                  --@inner-xpcall
        error("a")                       --@xpcall
      end, id)
    end)
    xpcall(function()
      pcall(function()                   --@inner-pcall
        error("b")                       --@pcall
      end)
    end, id)
    pcall(function()
      local co = coroutine.create(function()
        local _ = id(nil).field          --@coroutine
      end)
      coroutine.resume(co)               --@resume
    end)
    error("d")                           --@uncaught
"""


@pytest.mark.parametrize("name", EVERY_FILTER)
def test_a_filter_is_chosen_by_the_nearest_catcher(catch, name):
    assert stops(catch(CATCHERS, name)) == [name]


def test_a_stop_names_the_catcher(catch):
    assert stops(catch(CATCHERS, *EVERY_FILTER), lambda run: told(run, "caught by")) == [
        "xpcall at inner-xpcall",
        "pcall at inner-pcall",
        "coroutine.resume at resume",
        "nothing",
    ]


def test_with_no_filter_nothing_stops(catch):
    run = catch(CATCHERS)
    assert (run.at, run.exit_code) == ("ended", 1)


def test_a_condition_sees_the_error_and_the_locals(catch):
    source = """
        for i = 1, 5 do
          local raised = {code = i}
          local _, caught = pcall(function() local least = 3; error(raised) end)
          print(caught == raised)
        end
    """
    run = catch(source, conditions={"pcall": "error.code > least"})
    assert stops(run, lambda run: run.values(run.children(run.scopes()["Error"])["value"])) == [
        {"code": "4"},
        {"code": "5"},
    ]
    assert run.output == "true\n" * 5


def test_a_broken_condition_stops_and_says_so(catch):
    run = catch("pcall(error, 1)", conditions={"pcall": "error.code"})
    assert "the condition of the filter 'pcall' failed" in run.stop["description"]


def test_an_unknown_filter_and_a_stop_without_an_error_are_named(debug):
    run = debug("print(1)", stopOnEntry=True)
    known, unknown = set_filters(run, "pcall", "all")["breakpoints"]
    assert known["verified"] and not unknown["verified"] and "'all'" in unknown["message"]
    with pytest.raises(Refused, match="not stopped at an error"):
        info(run)


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4"])
def test_each_level_blames_its_frame(catch, version):
    source = """
        local function fail(level)
          error("x", level)              --@fail
        end
        local function direct(level)
          fail(level)                    --@direct
        end
        local function tail(level) return fail(level) end
        local function outer(level)
          tail(level)                    --@outer
        end
        for _, level in ipairs({0, 1, 2, 3, 50}) do pcall(direct, level) end
        pcall(outer, 2)
    """

    def look(run):
        marked = [frame["name"] for frame in run.stack() if "blamed" in frame["name"]]
        return run.at, told(run, "level"), told(run, "blamed"), *marked

    counts_tail_calls = version in ("5.0", "5.1")
    assert stops(catch(source, "pcall", luaVersion=version), look) == [
        ("fail", "0", "nothing"),
        ("fail", "1", "fail", "fail (blamed)"),
        ("fail", "2", "direct", "direct (blamed)"),
        ("fail", "3", "builtin pcall", "pcall (blamed)"),
        ("fail", "50", "nothing"),
        ("fail", "2", "a tail call", "(tail call) (blamed)")
        if counts_tail_calls
        else ("fail", "2", "outer", "outer (blamed)"),
    ]


@pytest.mark.parametrize("version", VERSIONS)
def test_steps_from_an_exception_stop_and_the_error_scope_in_the_handler(catch, version):
    source = """
        local function handler(message)
          pcall(error, "unrelated")      --@handler
          return message                 --@return
        end
        for i = 1, 2 do
          xpcall(function()              --@call
            local alive = i
            error("boom", 0)             --@raise
          end, handler)
          print(i)                       --@after
        end
    """
    run = catch(source, "xpcall", luaVersion=version)
    assert [run.at, run.step_in(), run.step_over()] == ["raise", "handler", "return"]
    assert run.marks_on_stack == ["return", "raise", "call"]
    assert (told(run, "value"), told(run, "caught by")) == ('"boom"', "xpcall at call")
    assert run.scope(level=2) == {"alive": "1"}
    assert run.step_over() == "after" and "Error" not in run.scopes()
    assert [run.resume(), run.step_over()] == ["raise", "after"]


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_a_failing_handler_stops_once_and_changes_nothing(catch, version):
    source = """
        print(xpcall(nil, function() return "handled" end))  --@nil
        print((xpcall(function()
          error("first", 0)              --@first
        end, function()
          error("second", 0)             --@second
        end)))
    """
    run = catch(source, *EVERY_FILTER, luaVersion=version)
    assert stops(run) == ["nil", "first", "second"]
    assert run.output == run_ours(source, version)


def test_an_error_in_close_stops_under_the_same_catcher(catch):
    source = """
        print(pcall(function()           --@call
          local guard <close> = setmetatable({}, {__close = function(_, e)
            error(e .. " and second", 0) --@close
          end})
          error("first", 0)              --@raise
        end))
    """
    run = catch(source, "pcall")
    assert stops(run, lambda run: (run.at, told(run, "caught by"))) == [
        ("raise", "pcall at call"),
        ("close", "pcall at call"),
    ]
    assert run.output == "false\tfirst and second\n"


def test_a_stack_overflow_can_be_inspected(catch):
    source = """
        local function down(n)
          return 1 + down(n + 1)         --@down
        end
        print((pcall(down, 1)))
    """
    run = catch(source, conditions={"pcall": "error:find('stack overflow')"}, luaVersion="5.1")
    assert (run.at, run.watch("n > 16000")) == ("down", "true")
    assert run.stop["text"].endswith("stack overflow")
    assert (run.resume(), run.output) == ("ended", "false\n")


WRAPPED = """
    local function work()
      coroutine.wrap(function()
        coroutine.wrap(function()
          local alive = 7
          local _ = alive.field          --@raise
        end)()
      end)()
    end
    pcall(work)                          --@call
    work()
"""


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_an_uncaught_error_out_of_wrap_stops_once_at_its_source(debug, version):
    run = debug(WRAPPED, luaVersion=version)
    assert (run.at, run.scope(), told(run, "caught by")) == ("raise", {"alive": "7"}, "nothing")
    assert (run.resume(), run.exit_code) == ("ended", 1)


def test_an_error_out_of_wrap_stops_once_with_every_filter(catch):
    run = catch(WRAPPED, *EVERY_FILTER)
    assert stops(run, lambda run: (run.at, told(run, "caught by"))) == [
        ("raise", "pcall at call"),
        ("raise", "nothing"),
    ]


def test_an_error_of_a_wrapped_builtin_stops_in_the_resumer(debug):
    assert stops(debug("coroutine.wrap(error)('x') --@call")) == ["call"]


def test_a_failing_require_under_pcall_stops_only_with_that_filter(debug):
    source = """
        pcall(require, "absent")
        print("between")                 --@between
        pcall(require, "absent")         --@second
    """
    run = debug(source, break_at="between")
    assert run.at == "between"
    set_filters(run, "pcall")
    assert run.resume() == "second" and "module 'absent' not found" in run.stop["text"]


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_a_yield_from_the_main_chunk_fails_as_in_a_plain_run(catch, version):
    source = "print(pcall(coroutine.yield)) --@call"
    run = catch(source, *EVERY_FILTER, luaVersion=version)
    assert stops(run) == ["call"]
    assert run.output == run_ours(source, version)


def test_a_syntax_error_is_reported_with_its_file_and_line(debug):
    run = debug("print(1)\nlocal = 2 --@wrong")
    assert (run.at, run.exit_code) == ("ended", 1)
    assert "main.lua:2: <name> expected" in run.output_of("stderr")
    assert [run.place(event) for event in run.client.events("output") if "line" in event] == ["wrong"]
