import pytest

LOOP = """
    local t = {name = "中"}               --@start
    for i = 1, 6 do
      io.write(i)                        --@body
    end
    print()                              --@last
"""


def set_on(run, mark, *triggers):
    path, line = run.marks[mark]
    wanted = [{"line": line, **trigger} for trigger in triggers]
    return run.client.request("setBreakpoints", source={"path": path}, breakpoints=wanted)["breakpoints"]


def passes(run):
    seen = []
    while run.resume() != "ended":
        seen.append(int(run.watch("i")))
    return seen


@pytest.mark.parametrize(
    ("trigger", "expected"),
    [
        ({"condition": "i == 2 or i > 5"}, [2, 6]),
        ({"condition": "i == 3 and 0"}, [3]),
        ({"hitCondition": "4"}, [4]),
        ({"hitCondition": ">= 5"}, [5, 6]),
        ({"hitCondition": "%3"}, [3, 6]),
        ({"condition": "i % 2 == 0", "hitCondition": "2"}, [4]),
    ],
)
def test_a_hit_counts_only_when_its_condition_holds(debug, trigger, expected):
    run = debug(LOOP, break_at="start")
    set_on(run, "body", trigger)
    assert passes(run) == expected


def test_a_breakpoint_that_is_sent_again_keeps_its_count(debug):
    run = debug(LOOP, break_at="start")
    set_on(run, "body", {"hitCondition": "5"}, {"condition": "i == 2"})
    run.resume()
    set_on(run, "body", {"hitCondition": "5"})
    assert passes(run) == [5]


def test_a_condition_leaves_the_program_as_it_was(debug):
    run = debug("n = 0 --@start\nlocal x --@body\nprint(n)", break_at="start")
    set_on(run, "body", {"condition": "(function() n = n + 1 end)()"})
    assert (run.resume(), run.output) == ("ended", "0\n")


def test_a_trigger_that_cannot_work_is_refused_with_the_reason(debug):
    run = debug(LOOP, break_at="start")
    replies = set_on(
        run,
        "body",
        {"condition": "i = 2"},
        {"hitCondition": "%0"},
        {"logMessage": "{i"},
        {"hitCondition": "1"},
    )
    assert [each["verified"] for each in replies] == [False, False, False, True]
    for reply, words in zip(replies, ["near '='", "'%0'", "not closed"], strict=False):
        assert words in reply["message"]
    assert passes(run) == [1]


def test_a_condition_is_checked_again_in_the_version_that_runs(editor):
    path = editor.write("main.lua", LOOP)
    editor.initialize()
    assert set_on(editor, "body", {"condition": "i // 2 == 1"})[0]["verified"]
    editor.launch(path, luaVersion="5.1")
    assert editor.wait() == "ended"
    assert "not a Lua expression" in editor.client.events("breakpoint")[0]["breakpoint"]["message"]


def test_a_condition_that_raises_stops_and_says_why(debug):
    run = debug(LOOP, break_at="start")
    set_on(run, "body", {"condition": "t.absent.x"})
    assert run.resume() == "body"
    assert "attempt to index a nil value (field 'absent')" in run.output_of("important")


def test_a_logpoint_writes_in_its_place_and_does_not_stop(debug):
    run = debug(LOOP, break_at="start")
    set_on(run, "body", {"condition": "i == 3", "logMessage": r"\{i\}={i} {t.name..'}'} {#{1, 2}} {t.a.b}"})
    assert run.resume() == "ended"
    before, logged = run.output_of("stdout", "console").split("<error in {t.a.b}: ")
    assert before == "12{i}=3 中} 2 "
    assert logged.endswith("(field 'a')>\n3456\n")


def test_a_step_passes_a_false_condition_and_logs_on_its_way(debug):
    run = debug("local function f()\n  return 1 --@in\nend\nf() --@call\nprint() --@next", break_at="call")
    set_on(run, "in", {"condition": "false"}, {"logMessage": "here"})
    assert (run.step_over(), run.output_of("console")) == ("next", "here\n")
