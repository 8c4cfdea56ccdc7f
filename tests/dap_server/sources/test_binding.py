"""Where a line breakpoint goes, and what a function's end shows."""

import pytest

from tests.support.terminal_story import answers

HANDLERS = """
    local on = {
      click = function(x)
        local hit = x * 2    --@hit
      end,                   --@end
      key = function(k)
        print(k)
      end,
    }
    on.click(1)              --@call
    print("done")            --@done
"""
CONDITION = """
    local a, b = 1, 0
    if a > 0 and             --@if
       b > 0 then            --@rest
      print("both")
    end
"""


def test_a_breakpoint_stops_on_a_functions_end(debug):
    run = debug(HANDLERS, break_at="end")
    assert (run.at, run.frame()["column"], run.scope()) == ("end", 3, {"x": "1", "hit": "2"})
    assert [run.move("stepBack"), run.resume(), run.step_over()] == ["hit", "end", "done"]


def test_it_stops_there_in_the_past_too(debug):
    run = debug(HANDLERS, break_at="done")
    run.break_at("end")
    assert (run.move("reverseContinue"), run.watch("hit")) == ("end", "2")
    assert [run.move("stepBack"), run.resume(), run.step_over()] == ["hit", "end", "done"]


def test_a_step_passes_the_end_and_return_shows_the_finished_calls_locals(debug):
    run = debug(HANDLERS, break_at="hit")
    assert (run.step_over(), run.scope("Return")) == ("done", {"x": "1", "hit": "2"})
    assert run.move("reverseContinue") == "hit"
    assert (run.step_over(), run.scope("Return")) == ("done", {"x": "1", "hit": "2"})


def test_a_breakpoint_in_a_condition_stops_at_its_if(debug):
    run = debug(CONDITION, break_at="rest")
    assert (run.breakpoints[0]["line"], run.at) == (2, "if")


def test_each_line_binds_within_its_function_and_statement(editor):
    source = """
        local function f(a,    -- 1
                         b)    -- 3
          if a then            -- 3
            print(a,           -- 4
                  b)           -- 4
                               -- 4
          else                 -- 8
            print(b)           -- 8
          end                  -- 3
          while a do           -- 10
            a = nil            -- 11
            ::next::           -- 10
          end                  -- 10
          repeat               -- 15
            b = nil            -- 15
          until not            -- 16
            b                  -- 16
          return {             -- 18
            g = function()     -- 18
                               -- 21
            end,               -- 21
          }                    -- 18
        end                    -- 18
                               -- 25
        local function g(a)    -- 25
          if a then return 1   -- 26
          else return 2 end    -- 27
        end                    -- never
    """
    path = editor.write("main.lua", source)
    expected = [line.split("-- ")[1] for line in source.strip().split("\n")]
    editor.initialize()
    found = editor.set_breakpoints(path, range(1, len(expected) + 1))
    assert [str(each["line"]) if each["verified"] else "never" for each in found] == expected
    assert found[-1]["message"] == "The function never gets to its end"


@pytest.mark.parametrize(
    ("source", "commands", "expected"),
    [
        (HANDLERS, ["b 4", "c", "p hit"], ["Breakpoint 1 at main.lua:4\n", "> main.lua:4 in", "2"]),
        (HANDLERS, ["b 3", "c", "n"], ["main.lua:3", "> main.lua:3 in", "ended with x = 1, hit = 2"]),
        (CONDITION, ["b 3", "c"], ["Breakpoint 1 at main.lua:2 ", "> main.lua:2 in"]),
    ],
    ids=["end", "locals", "condition"],
)
def test_in_the_terminal(editor, source, commands, expected):
    editor.write("main.lua", source)
    for answer, wanted in zip(answers(editor.folder, ["main.lua"], *commands)[1:], expected, strict=False):
        assert wanted in answer
