"""The rules of stepping, one program for each row of the table in docs/debugging.md."""

import re

import pytest

from interp.dialects import VERSIONS

CALLS = """
    local function add(a, b)
      local sum = a + b                  --@add
      return sum, "more"                 --@add-return
    end
    local x = add(1, 2)                  --@call
    print(x)                             --@after
"""
PROTECTED = """
    local function work()
      local n = 1                        --@work
      error("boom")                      --@raise
      print("never")
    end
    pcall(work)                          --@call
    print("after")                       --@after
"""
HANDLED = """
    local function handler(message)
      return "handled: " .. message      --@handler
    end
    xpcall(function()                    --@call
      local alive = 7                    --@work
      error("boom")                      --@raise
    end, handler)
    print("after")                       --@after
"""
CALLBACKS = """
    local t = setmetatable({}, {__add = function()
      return 1                           --@add
    end})
    local n = t + t                      --@operator
    string.gsub("a", ".", function()     --@builtin
      return "b"                         --@callback
    end)
    print(n)                             --@after
"""
COROUTINE = """
    local co = coroutine.create(function()  --@create
      local n = 1                        --@body
      coroutine.yield(n)                 --@yield
      n = 2                              --@resumed
    end)
    coroutine.resume(co)                 --@resume
    local between = true                 --@between
    coroutine.resume(co)                 --@again
    print("after")                       --@after
"""
FAILING_COROUTINE = """
    local failing = coroutine.wrap(function()
      error("boom")                      --@raise
    end)
    pcall(function()
      failing()                          --@call
      print("never")
    end)
    print("after")                       --@after
"""
GENERATOR = """
    local function numbers()
      coroutine.yield(1)                 --@first
      coroutine.yield(2)                 --@second
    end
    for n in coroutine.wrap(numbers) do  --@for
      print(n)                           --@body
    end
    print("after")                       --@after
"""
TAIL = """
    local function g()
      local n = 1                        --@g
      return n
    end
    local function f()
      return g()                         --@tail
    end
    f()
    print("after")                       --@after
"""
RECURSION = """
    local function down(n)
      if n > 0 then
        down(n - 1)                      --@recurse
      end
      print(n)                           --@print
    end
    down(3)
"""
LINES = """
    local a = 1; local b = 2             --@two
    while a < 3 do a = a + 1 end         --@loop
    if a then                            --@if
      b = 3                              --@then
    end
    print(b)                             --@after
"""

STORIES = {
    "in a call and back": (CALLS, "call: in add, in add-return, in after, in ended"),
    "over a call": (CALLS, "call: over after, over ended"),
    "out of a call": (CALLS, "add: out after, out ended"),
    "in pcall and past its error": (PROTECTED, "call: in work, in raise, in after"),
    "over pcall": (PROTECTED, "call: over after"),
    "over an error under pcall": (PROTECTED, "raise: over after"),
    "out of a function that then raises": (PROTECTED, "work: out after"),
    "in xpcall and its handler": (HANDLED, "call: in work, in raise, in handler, in after"),
    "over an error under xpcall": (HANDLED, "raise: over after"),
    "out past a handler": (HANDLED, "work: out after"),
    "over the end of a handler": (HANDLED, "handler: over after"),
    "in operators and builtins": (CALLBACKS, "operator: in add, in builtin, in callback, in after"),
    "over operators and builtins": (CALLBACKS, "operator: over builtin, over after"),
    "in resume and yield": (
        COROUTINE,
        "create: over resume, in body, in yield, in between, in again, in resumed, in after",
    ),
    "over resume": (COROUTINE, "resume: over between, over again, over after"),
    "over yield and the coroutine's end": (COROUTINE, "yield: over resumed, over after"),
    "out of a coroutine": (COROUTINE, "body: out after"),
    "over an error that ends a coroutine": (FAILING_COROUTINE, "raise: over after"),
    "in an error that ends a coroutine": (FAILING_COROUTINE, "call: in raise, in after"),
    "over a generator": (GENERATOR, "for: over body, over for, over body, over for, over after"),
    "in a generator": (GENERATOR, "for: in first, in body, in for, in second, in body"),
    "in a tail call": (TAIL, "tail: in g, out after"),
    "over a tail call": (TAIL, "tail: over after"),
    "by lines and jumps back": (
        LINES,
        "two: over loop, over loop, over loop, over if, over then, over after",
    ),
}


@pytest.mark.parametrize("version", VERSIONS)
def test_every_step(editor, version):
    """One program runs all the stories, each a file, since starting the adapter costs more than they do."""
    calls = [f"dofile('{number}.lua')\nlocal _ --@ended-{number}\n" for number in range(len(STORIES))]
    main = editor.write("main.lua", "".join(calls))
    for number, (source, _) in enumerate(STORIES.values()):
        editor.write(f"{number}.lua", re.sub(r"--@\S+", rf"\g<0>-{number}", source))
    editor.initialize()
    editor.launch(main, luaVersion=version, stopOnEntry=True)
    editor.wait()
    told = {}
    for number, (name, (_, story)) in enumerate(STORIES.items()):
        start, moves = story.split(": ")
        editor.break_at(f"{start}-{number}")
        start = editor.resume()
        editor.set_breakpoints(editor.marks[start][0], [])
        taken = [
            f"{kind} {getattr(editor, 'step_' + kind)()}" for kind, _ in map(str.split, moves.split(", "))
        ]
        told[name] = f"{start}: {', '.join(taken)}".replace(f"-{number}", "")
    assert told == {name: story for name, (_, story) in STORIES.items()}


def test_the_handler_runs_on_top_of_the_faulting_frames(debug):
    run = debug(HANDLED, break_at="raise")
    run.step_in()
    assert run.marks_on_stack == ["handler", "raise", "call"]
    assert run.watch("alive", level=2) == "7"


def test_step_over_recursion_stays_in_its_frame(debug):
    run = debug(RECURSION, break_at="recurse")
    run.set_breakpoints(run.marks["recurse"][0], [])
    assert run.step_over() == "print"
    assert run.scope() == {"n": "3"}


def test_a_breakpoint_ends_a_step(debug):
    run = debug(CALLS, break_at=["call", "add-return"])
    assert run.step_over() == "add-return"
    assert run.stop["reason"] == "breakpoint"
    assert run.resume() == "ended"


def test_continue_after_a_step_in_does_not_stop_again(debug):
    run = debug(COROUTINE, break_at="create")
    run.step_in()
    assert run.resume() == "ended"


def test_the_return_scope_shows_the_results_for_one_stop(debug):
    run = debug(CALLS + "    print(x)", break_at="add")
    run.step_out()
    assert run.scope("Return") == {"[1]": "3", "[2]": '"more"', "a": "1", "b": "2", "sum": "3"}
    run.step_over()
    assert "Return" not in run.scopes()


@pytest.mark.parametrize(("start", "move"), [("first", "out"), ("second", "over"), ("second", "out")])
def test_the_return_scope_follows_tail_calls(debug, start, move):
    source = """
        local function h(n)
          if n > 0 then return h(n - 1) end
          return math.max(4, 2)
        end
        local function g()
          return h(tonumber("3"))        --@second
        end
        local function f()
          local n = 1                    --@first
          return g()
        end
        f()
        print("after")                   --@after
    """
    run = debug(source, break_at=start)
    assert getattr(run, "step_" + move)() == "after"
    assert run.scope("Return") == {"[1]": "4", "n": "0"}


def test_the_callee_of_a_tail_call_is_not_named_after_its_caller(debug):
    source = """
        local all = {function()
          return 1                       --@callee
        end}
        local function f() return all[1]() end
        f()
    """
    top, label, _ = debug(source, break_at="callee").stack()
    assert top["name"].endswith("main.lua:1>") and label["name"] == "(tail call)"


def test_a_step_of_a_suspended_coroutine_waits_for_it(debug):
    run = debug(COROUTINE, break_at="between")
    assert run.step_in(thread=run.threads()[1]["id"]) == "resumed"


def test_steps_pass_through_skipped_files(debug):
    run = debug(
        """
        local each = require("vendor.each")
        each(function()                  --@call
          print("called")                --@callback
        end)
        print("after")                   --@after
        """,
        files={"vendor/each.lua": "return function(f)\n  f()\n  return 1\nend"},
        break_at="call",
        skipFiles=["**/vendor/**"],
    )
    assert [run.step_in(), run.step_in()] == ["callback", "after"]


@pytest.mark.parametrize("loop", ["while true do end", "::top:: goto top", "repeat print(1) until false"])
def test_pause_stops_an_endless_loop(debug, loop):
    run = debug(f"coroutine.wrap(function() print('go')\n{loop} --@loop\nend)()", wait=False)
    run.client.event("output")
    assert run.pause() == "loop"
    assert run.stop["reason"] == "pause"
    run.client.send("continue", {"threadId": run.stop["threadId"]})
    assert run.move("pause") == "loop"
