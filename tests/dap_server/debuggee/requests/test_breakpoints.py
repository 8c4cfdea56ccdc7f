import os

import pytest

MODULE = """
    local M = {}
    function M.run()
      return 1                           --@%s
    end
    return M
"""


def test_a_breakpoint_hits_each_time_and_says_which(debug):
    run = debug("for i = 1, 2 do\n  print(i) --@body\nend", break_at="body")
    assert run.stop["hitBreakpointIds"] == [run.breakpoints[0]["id"]]
    assert run.stop["allThreadsStopped"]
    assert [run.watch("i"), run.resume(), run.watch("i"), run.resume()] == ["1", "body", "2", "ended"]


def test_only_the_right_one_of_two_files_required_later_stops(debug):
    files = {"A/aa.lua": MODULE % "a", "B/aa.lua": MODULE % "b"}
    run = debug("require('A.aa').run()\nrequire('B.aa').run()", files=files, break_at="b")
    assert run.breakpoints[0]["verified"]
    assert [run.at, run.resume()] == ["b", "ended"]


def test_a_breakpoint_moves_down_or_says_why_it_cannot(debug):
    source = "#!/usr/bin/env lua\n--@comment\n\nprint(1) --@statement\n--@last\n"
    run = debug(source, break_at=["last", "comment"])
    unbound, moved = run.breakpoints
    assert (moved["verified"], moved["line"], run.at) == (True, 4, "statement")
    assert (unbound["verified"], unbound["message"]) == (False, "No statement on or after this line")
    assert "Cannot read" in run.set_breakpoints(run.folder / "absent.lua", [1])[0]["message"]
    assert "UTF-16" in run.set_breakpoints(run.write("wide.lua", "x = 1".encode("utf-16")), [1])[0]["message"]
    assert "Syntax error on line 1" in run.set_breakpoints(run.write("bad.lua", "x = = 1"), [1])[0]["message"]


def test_a_breakpoint_binds_when_its_file_appears(debug):
    run = debug(
        """
        local file = io.open("made.lua", "w")  --@start
        file:write("\\nreturn 1") file:close()
        dofile("made.lua")
        """,
        break_at="start",
    )
    assert not run.set_breakpoints(run.folder / "made.lua", [1])[0]["verified"]
    assert run.resume() == "made.lua:2"
    assert run.client.events("breakpoint")[-1]["breakpoint"]["line"] == 2


def test_a_new_breakpoint_stops_a_running_loop(debug):
    run = debug("print('go')\nwhile true do\n  local x = 1 --@body\nend", wait=False)
    run.client.event("output")
    run.break_at("body")
    assert run.wait() == "body"


@pytest.mark.parametrize(
    ("launched", "edited"),
    [
        ("中文 dir/../中文 dir/real.lua", "中文 dir/real.lua"),
        ("link.lua", "中文 dir/real.lua"),
        ("中文 dir/real.lua", "link.lua"),
    ],
)
def test_any_path_of_a_file_finds_it(editor, launched, edited):
    real = editor.write("中文 dir/real.lua", "print(1) --@here")
    try:
        (editor.folder / "link.lua").symlink_to(real)
    except OSError:
        pytest.skip("cannot make symlinks")
    editor.initialize()
    editor.set_breakpoints(editor.folder / edited, [1])
    editor.launch(editor.folder / launched)
    assert editor.wait() == "here"
    assert editor.frame()["source"]["path"] == str(editor.folder / edited)


@pytest.mark.skipif(os.name != "nt", reason="drive letters")
def test_a_drive_letter_matches_in_either_case(editor):
    path = str(editor.write("main.lua", "print(1) --@here"))
    editor.initialize()
    editor.set_breakpoints(path[0].swapcase() + path[1:], [1])
    editor.launch(path)
    assert editor.wait() == "here"


def test_a_string_named_like_a_file_is_that_file(debug):
    source = "load(io.open('lib.lua'):read('a'), 'lib.lua')().run()"
    assert debug(source, files={"lib.lua": MODULE % "lib"}, break_at="lib").at == "lib"


def test_a_loaded_string_is_its_own_source(debug):
    run = debug('local f = load("\\nreturn 1", "=made")\nf() --@call', break_at="call")
    assert run.step_in() == "made:2"
    reference = run.frame()["source"]["sourceReference"]
    assert run.client.request("source", sourceReference=reference)["content"] == "\nreturn 1"


def test_a_new_set_replaces_the_old_and_is_answered_in_order(debug):
    run = debug("print(1) --@a\nprint(2) --@b\nprint(3) --@c\nprint(4) --@d", break_at=["a", "b"])
    assert [each["line"] for each in run.break_at("d", "c")] == [4, 3]
    assert [run.resume(), run.set_breakpoints(run.marks["a"][0], []), run.resume()] == ["c", [], "ended"]


def test_a_new_breakpoint_stops_a_loop_that_floods_the_output(debug):
    run = debug("while true do\n  print(('x'):rep(100)) --@body\nend", wait=False)
    run.client.event("output")
    run.break_at("body")
    assert run.wait() == "body"


@pytest.mark.parametrize("first", [0, 1])
def test_lines_columns_and_paths_are_as_the_editor_counts_them(editor, first):
    path = editor.write("a b/main.lua", "local a\n\n--[[😀é]] print(1)\nlocal function f()\n  return\nend")
    editor.initialize(linesStartAt1=bool(first), columnsStartAt1=bool(first), pathFormat="uri")
    source = {"path": path.as_uri()}

    def locations(**span):
        found = editor.client.request("breakpointLocations", source=source, **span)["breakpoints"]
        return [(each["line"] - first, each["column"] - first) for each in found]

    assert locations(line=first, endLine=9) == [(0, 0), (2, 10), (3, 0), (4, 2)]
    assert locations(line=1 + first) == locations(line=2 + first, column=11 + first) == []
    (reply,) = editor.set_breakpoints(path.as_uri(), [1 + first])
    assert (reply["line"], reply["source"]["path"]) == (2 + first, path.as_uri())
    editor.launch(path)
    thread = editor.client.event("stopped")["body"]["threadId"]
    frame = editor.frame(thread=thread)
    assert (frame["line"], frame["column"], frame["source"]["path"]) == (2 + first, 10 + first, path.as_uri())
