"""`moonstep debug` as a real process, with its commands on a pipe."""

import os
import re
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from rich.cells import cell_len

from tests.support.runners import SPEC, UNIT_TESTS, needs

ROOT = Path(__file__).parents[3]
SHOP = """\
    local cart = {total = 0, items = {}}
    local function add(name, price, ...)
      local sum = cart.total + price      --@sum
      cart.total = sum                    --@store
      return sum
    end
    for i = 1, 3 do
      add("item" .. i, i * 10, true)      --@call
    end
    print("total", cart.total)            --@print
"""


class Transcript:
    def __init__(self, process):
        self.status, self.text, self.errors = process.returncode, process.stdout, process.stderr
        self.opening, *parts = re.split(r"^(\((?:moonstep|past -\d+)\)) .*\n", self.text, flags=re.M)
        self.prompts, self.answers = parts[::2], parts[1::2]
        self.marks = ["".join(re.findall(r"->.*--@(\w+)", answer)) for answer in self.answers]


@pytest.fixture
def session(tmp_path):
    """`@mark` in a command stands for the number of the line with that mark."""

    def run(source, *commands, options=(), arguments=()):
        source = dedent(source)
        (tmp_path / "t.lua").write_text(source, encoding="utf-8")

        def line_of(mark):
            return str(source[: source.index("--" + mark[0])].count("\n") + 1)

        variables = {k: v for k, v in os.environ.items() if not k.startswith(("LUA_", "MOONSTEP_", "FORCE_"))}
        process = subprocess.run(
            [sys.executable, "-m", "moonstep", "debug", *options, "t.lua", *arguments],
            input="".join(re.sub(r"@\w+", line_of, command) + "\n" for command in commands),
            cwd=tmp_path,
            env=variables | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"},
            capture_output=True,
            encoding="utf-8",
            timeout=60,
        )
        assert "Traceback" not in process.stderr
        return Transcript(process)

    return run


def test_steps_and_an_empty_line_repeats(session):
    run = session(SHOP, "tbreak @call", "c", "s", "n", "r", "n", "", "c")
    assert "> t.lua:1 in main chunk" in run.opening
    assert run.marks[1:4] == ["call", "sum", "store"]
    assert run.answers[4].startswith("Returned 10\n")
    assert run.marks[5] == "call"
    assert run.answers[6].startswith("> t.lua:7 ")
    assert run.answers[7] == "total\t60\nThe program ended with exit code 0.\n"


def test_breakpoints_by_line_file_and_function(session, tmp_path):
    (tmp_path / "lib.lua").write_text("local M = {}\nfunction M.f(x)\n\n  return x --@lib\nend\nreturn M\n")
    source = 'local lib = require "lib"\n' + dedent(SHOP) + "lib.f(1)"
    commands = "b add if price == 20", "b lib.lua:3", "b @store, sum > 50", "c", "p name", "c", "p name"
    run = session(source, *commands, "cl 1", "cl t.lua:@store", "b", "c")
    assert run.answers[1] == "Breakpoint 2 at lib.lua:4 (no statement starts on line 3)\n"
    assert run.marks[3:7:2] == ["sum", "store"]
    assert run.answers[4:8:2] == ['"item2"\n', '"item3"\n']
    assert run.answers[9] == "Breakpoint 2 at lib.lua:4 (0 hits)\n"
    assert run.marks[10] == "lib"


def test_frames_variables_and_lua(session):
    commands = (
        "locals",
        "a",
        "upvalues",
        "bt",
        "up",
        "p i",
        "up",
        "down",
        "price = 1000",
        "n = 5",
        "!n",
        "n + 1",
    )
    run = session(SHOP, "b @sum", "c", *commands, "globals", "ll", "cl", "c")
    assert run.answers[2] == run.answers[3] == 'name = "item1"\nprice = 10\n... = true\n'
    assert run.answers[4].startswith("cart = {total = 0")
    assert run.answers[5] == "  #1  t.lua:8 in main chunk\n> #0  t.lua:3 in add\n"
    assert (run.marks[6], run.answers[7], run.marks[9]) == ("call", "1\n", "sum")
    assert "outermost" in run.answers[8]
    assert run.answers[12:14] == ["5\n", "6\n"]
    assert "n = 5\n" in run.answers[14]
    assert [line.split()[0] for line in run.answers[15].splitlines()] == list("23456")
    assert "total\t1050" in run.answers[-1]


def test_list_goes_on(session):
    run = session("x = 1\n" * 25, "l", "", "l", "l", "l 3, 4", "l .")
    numbers = [[int(n) for n in re.findall(r"^ *(\d+) ", each, re.M)] for each in run.answers[:6]]
    first = list(range(1, 12))
    assert numbers == [first, list(range(12, 23)), [23, 24, 25], [], [3, 4], first]


def test_pp_shows_nesting_and_survives_cycles_and_size(session):
    source = "t = {1, sub = {deep = {2}}}; t.self = t; big = {} for i = 1, 2000 do big[i] = i end\nx = 1 --@x"
    run = session(source, "b @x", "c", "pp t", "pp big")
    assert run.answers[2] == "{\n  1,\n  self = <cycle>,\n  sub = {\n    deep = {2},\n  },\n}\n"
    assert run.answers[3].endswith("  499,\n  …\n}\n")


def test_watch(session):
    run = session(SHOP, "n", "watch cart.total if new > 10", "c", "cl cart.total", "c")
    assert run.answers[2].startswith("Watch 1: cart.total: 10 → 30\n")
    assert run.marks[2] == "store"
    assert "exit code 0" in run.answers[4]


def test_going_back_and_forward_repeats_no_output(session):
    commands = (
        "back",
        "watch cart.total",
        "reverse",
        "reverse",
        "p name",
        "history cart.total",
        "cl",
        "reverse",
    )
    run = session(SHOP + "    x = 1 --@last", "tbreak @last", "c", *commands, "c")
    assert run.marks[2] == "print"
    assert run.prompts[2:4] == ["(moonstep)", "(past -1)"]
    assert "10 → 30" in run.answers[5]
    assert run.answers[6] == '"item2"\n'
    assert re.findall(r"t.lua:4 in add  (.*)", run.answers[7]) == ["0 → 10", "10 → 30", "30 → 60"]
    assert run.answers[9].count("Start of the recording") == 1
    assert run.text.count("total\t60") == 1
    assert "exit code 0" in run.answers[10]


def test_rewind_goes_to_the_first_statement_of_the_call(session):
    run = session(SHOP, "tbreak @store", "c", "rewind", "p name")
    assert run.marks[1:3] == ["store", "sum"]
    assert run.answers[3] == '"item1"\n'


def test_recording_can_be_off(session):
    assert "recording is off" in session(SHOP, "n", "back", options=["--record", "off"]).answers[1]


@pytest.mark.parametrize("ending", ["c", "q"])
def test_uncaught_error(session, ending):
    source = """\
        local function check(n)
          error("bad " .. n, 2)  --@raise
        end
        check(7)
    """
    run = session(source, "c", "bt", "p n", "back", "c", ending)
    facts = 'Uncaught error: t.lua:4: bad 7 value "t.lua:4: bad 7" level 2 blamed t.lua:4 caught by nothing'
    assert " ".join(run.answers[0].split()).startswith(facts)
    assert run.marks[0] == "raise"
    assert "main chunk (blamed)" in run.answers[1]
    assert run.answers[2] == "7\n"
    assert run.answers[4].startswith("Uncaught error")
    assert run.status == 1
    assert ("stack traceback" in run.errors) == (ending == "c")


def test_catching_by_filter(session):
    source = "for i = 1, 3 do pcall(function() error({code = i}) end) end error('last')"
    run = session(source, "catch pcall if error.code == 2", "uncatch uncaught", "c", "c")
    assert run.answers[2].startswith("Error: {code = 2}")
    assert "pcall at t.lua:1" in run.answers[2]
    assert "exit code 1" in run.answers[3]


def test_coroutines(session):
    source = """\
        local idle = coroutine.create(function() end)
        local co = coroutine.wrap(function(secret)
          coroutine.yield()   --@yield
          print(secret)       --@after
        end)
        co(42)
        co()                  --@again
    """
    run = session(source, "b @again", "c", "coroutines", "co 1", "l", "co 9", "co 2", "p secret", "n")
    assert [" ".join(line.split()) for line in run.answers[2].splitlines()] == [
        "> main (running) t.lua:7 in main chunk",
        "coroutine 1 (suspended) not started",
        "coroutine 2 (suspended) t.lua:3 in function <t.lua:2>",
    ]
    assert "no live coroutine 9" in run.answers[5]
    assert (run.marks[6], run.answers[7], run.marks[8]) == ("yield", "42\n", "after")


def test_the_program_has_its_input_arguments_version_and_exit_code(session):
    source = "io.write(io.read(), arg[1], _VERSION)\nos.exit(3)"
    run = session(source, "n", "hello", "c", options=["--lua", "5.1"], arguments=["--lua"])
    assert run.answers[0].startswith("hello--luaLua 5.1\n> t.lua:2")
    assert run.status == 3


def test_the_end_of_input_quits(session):
    run = session("io.write('ran' .. '!')")
    assert (run.status, "ran!" in run.text) == (0, False)


def test_a_syntax_error_is_reported(session):
    run = session("x = = 1")
    assert (run.status, run.text) == (1, "")
    assert "t.lua:1: unexpected symbol" in run.errors


def test_text_stays_text_and_fits(session):
    source = f"s = '[bold]\x1b[2J' .. ('宽'):rep(90) -- \x1b]0;x\x07 {'long ' * 30}\nerror(s)"
    run = session(source, "c", "p s", "pp {s}", "globals", "l", "h", "h b", "error(s)", "c")
    assert not re.search("[\x1b\x07]", run.text + run.errors)
    assert run.answers[1].startswith('"[bold]\\027[2J')
    assert max(map(cell_len, run.text.splitlines())) <= 80


def test_bad_commands_say_why(session):
    expected = {
        "b 99": "No statement",
        "b 0": "count from 1",
        "b none.lua:1": "no file",
        "b 3, ((": "not a Lua expression",
        "b 3 if": "condition is missing",
        "b 1x": "not a LINE",
        "cl 7": "no breakpoint 7",
        "watch 1+1": "neither a variable nor a field",
        "catch some": "not one of",
        "up x": "not a number",
        "frame 9": "no frame 9",
        "n 3": "takes no argument",
        "p": "Usage",
        "p )": "near",
        "h me": "no command",
        "error": "not stopped at an error",
        "os.exit(1)": "cannot end the program",
        "b": "no breakpoints",
    }
    run = session(SHOP, *expected)
    for words, answer in zip(expected.values(), run.answers[:-1], strict=True):
        assert words in answer


def test_quitting_in_the_past_of_a_crash_is_a_failure(session):
    run = session("x = 1\nerror('no')", "c", "back", "q")
    assert (run.prompts[-1].startswith("(past"), run.status) == (True, 1)


def test_a_long_line_can_be_read_whole(session):
    run = session(f"x = {'1 + ' * 30}first\ny = {'2 + ' * 30}second", "l 2, 2")
    assert ("1 + first" in run.opening, "second" in run.opening) == (True, False)
    assert "second" in run.answers[0]


def test_a_write_in_the_past_is_refused(session):
    run = session(SHOP, "b @store", "c", "back", "price = 5", "p price")
    assert "read-only" in run.answers[3] and run.answers[4] == "10\n"


def test_the_program_can_ask_for_a_stop(session):
    run = session("local m = require 'moonstep'\nm.breakpoint()\nprint(m.attached()) --@next\n", "c", "c")
    assert run.marks[0] == "next" and run.answers[1].startswith("true\n")


@pytest.mark.parametrize("runner", ["busted", "luaunit"])
def test_a_failing_test_selects_its_own_frame(session, tmp_path, runner):
    needs(runner, "5.4")
    (tmp_path / "spec").mkdir()
    (tmp_path / "spec/cart_spec.lua").write_text(SPEC)
    source = "require 'busted.runner' {standalone = false}" if runner == "busted" else UNIT_TESTS
    run = session(source, "catch escaping", "c", "p total", "c")
    assert re.search(r"->.*41", run.answers[1]) and (run.answers[2], run.status) == ("3\n", 1)
    assert run.answers[1].partition("  value")[0].count("long") == 500
