"""The whole past and saved recordings, in the terminal."""

from tests.support.late_crash import LATE_CRASH
from tests.support.terminal_story import answers
from tests.support.terminals import moonstep


def test_a_late_crash_leads_back_to_its_cause(tmp_path):
    (tmp_path / "t.lua").write_text(LATE_CRASH)
    commands = "c", "watch config.limit", "reverse", "up", "p i", 'relog 2 "limit {t.limit}" if t', "b"
    said = dict(zip(commands, answers(tmp_path, ["t.lua"], *commands)[1:], strict=False))
    assert "config.limit: 10 → nil\n> t.lua:2 in tidy" in said["reverse"]
    assert said["p i"] == "1234\n"
    assert said[commands[5]].splitlines() == [
        "Logpoint 2 at t.lua:2 if t: limit {t.limit}",
        "limit 10",
        "The logpoints would have printed 1 line over the whole run.",
    ]


def test_a_saved_session_is_debugged_in_an_empty_folder(tmp_path):
    made, empty = tmp_path / "made", tmp_path / "empty"
    made.mkdir()
    empty.mkdir()
    (made / "twice.lua").write_text("return function(n)\n  return 2 * n\nend\n")
    (made / "t.lua").write_text(
        'local n = os.time()\nprint("\\27]0;title\\7\\27[31mred")\nn = require "twice"(n)\nerror(n)\n'
    )
    said = answers(made, ["t.lua"], "n", "n = 21", "log 3 n is {n}", "c", "save ../empty/run")
    assert "n is 21\n" in said[4] and said[5].startswith(
        "Saved the run up to the present in ../empty/run.moonrec"
    )

    commands = "b twice.lua:2", "c", "n = 1", "c", "reverse", "p n", "save", "cl", "c", "c", "c"
    said = answers(empty, ["--replay", "run.moonrec"], *commands)
    assert "> t.lua:1 in main chunk" in said[0] and "pending" in said[1]
    assert said[2].startswith("\\027]0;title\\007red\nBreakpoint 1\n") and "2 B->   return 2 * n" in said[2]
    assert "read-only" in said[3] and "error: 42" in said[4]
    assert (said[6], said[7]) == ("21\n", "This session replays a recording, which is saved already\n")
    assert "The recording ends here, where it was saved." in "".join(said[9:])


def test_a_bad_file_or_option_is_named(tmp_path):
    (tmp_path / "t.moonrec").write_text("print('hello')")
    refused = moonstep("debug", "--replay", "t.moonrec", cwd=tmp_path)
    assert (refused.returncode, refused.stderr) == (
        121,
        "moonstep: 't.moonrec' is not a Moonstep recording.\n",
    )
    assert "'--replay' goes only with" in moonstep("debug", "--replay", "t.moonrec", "t.lua").stderr
