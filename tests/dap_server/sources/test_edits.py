"""Editing a file while its code runs."""

from tests.support.terminal_story import answers

MAIN = """
    local mod = require "mod"
    mod.tick(1)
    mod.tick(2)
    package.loaded.mod = nil
    require("mod").tick(3)
    mod.tick(4)
"""
MOD = """\
local M = {}
function M.tick(n)
  local a = n + 1 --@a
  local b = a * 2 --@b
  return b
end
return M
"""


def test_breakpoints_and_the_arrow_follow_their_lines_in_old_code_and_new(debug):
    run = debug(MAIN, files={"mod.lua": MOD}, break_at="b")
    run.write("mod.lua", "-- new\n" + MOD)
    assert (run.break_at("b")[0]["line"], run.at) == (5, "b")
    for n in (2, 3, 4):
        assert (run.resume(), run.scope()) == ("b", {"n": str(n), "a": str(n + 1)})
    assert run.output_of("important").count("is newer than the code that is running") == 1


def test_a_breakpoint_that_is_not_sent_again_follows_too(debug):
    run = debug(MAIN, files={"mod.lua": MOD}, break_at="b")
    run.write("mod.lua", "-- new\n" + MOD)
    assert [run.resume(), run.resume(), run.resume(), run.resume()] == ["b", "b", "b", "ended"]
    assert run.client.events("breakpoint")[-1]["breakpoint"]["line"] == 5


def test_a_stop_in_a_changed_line_shows_the_text_that_is_running(debug):
    run = debug(MAIN, files={"mod.lua": MOD}, break_at="b")
    run.write("mod.lua", MOD.replace("a * 2", "a * 3"))
    run.break_at("b")
    assert run.resume() == "mod.lua:4"
    assert run.client.request("source", **run.frame()["source"])["content"] == MOD
    assert (run.step_over(), "path" in run.frame()["source"]) == ("mod.lua:5", True)
    assert (run.resume(), run.watch("n")) == ("b", "3")


def test_a_breakpoint_on_an_added_line_waits_for_the_new_code(debug):
    run = debug(MAIN, files={"mod.lua": MOD}, break_at="b")
    run.write("mod.lua", MOD.replace("  return b", "  print(b) --@added\n  return b"))
    assert "not in the code that is running" in run.break_at("added")[0]["message"]
    assert (run.resume(), run.watch("n"), run.resume()) == ("added", "3", "ended")


def test_a_jump_and_a_breakpoint_work_while_the_file_is_half_written(debug):
    run = debug(MAIN, files={"mod.lua": MOD}, break_at="b")
    path = run.write("mod.lua", "local x = = \n" + MOD)
    assert run.break_at("b")[0]["verified"]
    (target,) = run.client.request("gotoTargets", source={"path": str(path)}, line=4)["targets"]
    run.client.request("goto", threadId=1, targetId=target["id"])
    assert [run.wait(), run.resume()] == ["a", "b"]


def test_in_the_terminal(editor):
    editor.write("main.lua", MAIN)
    editor.write("mod.lua", MOD)
    editor.write("edited.lua", "-- new\n" + MOD.replace("return b", "return b + 1"))
    edit = '!os.remove("mod.lua") os.rename("edited.lua", "mod.lua")'
    said = answers(editor.folder, ["main.lua"], "b mod.lua:4", "c", edit, "b 4", "c", "c", "n", "ll")
    assert "".join(said).count("is newer") == 1
    assert "mod.lua:4 in M.tick" in said[5] and "4 B->   local a" in said[5]
    assert "mod.lua:5 in M.tick" in said[6] and "5 B->   local b" in said[6]
    assert "mod.lua:5 (as it was loaded)" in said[7] and "->   return b\n" in said[7]
    assert [int(line.split()[0]) for line in said[8].splitlines()] == [2, 3, 4, 5, 6]
