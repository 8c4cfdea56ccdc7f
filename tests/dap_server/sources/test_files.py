"""A file is known by its text."""

import os
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.dap_client import Refused
from tests.support.processes import moonstep_command
from tests.support.terminal_story import answers

PANEL = "local M = {}\nfunction M.open()\n  return 1 --@open\nend\nreturn M\n"
NAMES = ["ui.panel", "@ui/panel.lua", "@scripts/ui/panel", "@/assets/ui/panel.lua", "@scripts\\ui\\panel.lua"]
LOADER = """
    local text = assert(io.open("scripts/ui/panel.lua")):read("a")
    for _, name in ipairs(arg) do
      local panel = assert(load(text, name ~= "" and name or nil))()
      panel.open() --@call
    end
"""
FILES = {"scripts/ui/panel.lua": PANEL}


def test_whatever_a_loader_calls_a_file_its_breakpoint_stops(debug):
    names = [*NAMES, "=chunk 7", ""]
    run = debug(LOADER, files=FILES, args=names, break_at="open")
    assert [run.at, *[run.resume() for _ in names]] == ["open"] * len(names) + ["ended"]


def test_a_step_finds_the_file_with_no_breakpoint_in_it(debug):
    run = debug(LOADER, files=FILES, args=NAMES, break_at="call")
    for _ in NAMES:
        assert run.step_in() == "open"
        run.resume()


def test_a_breakpoint_that_is_set_later_claims_a_chunk(debug):
    run = debug(LOADER, files=FILES, args=["=chunk"], break_at="call")
    assert run.break_at("open")[0]["verified"]
    assert run.resume() == "open"


def test_in_the_terminal(editor):
    editor.write("main.lua", LOADER)
    editor.write("scripts/ui/panel.lua", PANEL)
    said = answers(editor.folder, ["main.lua", *NAMES], "b panel.lua:3", *["c"] * len(NAMES))
    place = f"> {os.path.join('scripts', 'ui', 'panel.lua')}:3 in M.open"
    assert [place in each for each in said[2 : 2 + len(NAMES)]] == [True] * len(NAMES)


def test_the_name_settles_a_tie(debug):
    files = {"old/panel.lua": PANEL, **FILES}
    run = debug(LOADER, files=files, args=["ui.panel", "@old/panel.lua"], break_at="open")
    assert [run.at, run.resume()] == ["open", "ended"]


def test_a_twin_that_is_loaded_in_place_of_a_file_is_mentioned(debug):
    run = debug(
        "dofile('build/panel.lua').open()",
        files={"build/panel.lua": PANEL, "src/panel.lua": PANEL},
        break_at="open",
    )
    assert run.at == "ended"
    assert "has the same text, but is another file" in run.output_of("important")


def test_a_mapping_overrules_the_name(debug):
    files = {"build/panel.lua": PANEL, "src/panel.lua": PANEL}
    mappings = [{"localRoot": "src", "remoteRoot": "build"}]
    run = debug("dofile('build/panel.lua').open()", files=files, break_at="open", pathMappings=mappings)
    assert run.at == "open"


def test_other_text_under_a_files_name_is_shown_from_memory_and_says_so(debug):
    source = """
        local f = load("local a\\nlocal b\\nreturn 'other'", "@scripts/ui/panel.lua")
        f() --@call
        dofile("scripts/ui/panel.lua").open()
    """
    run = debug(source, files=FILES, break_at=["open", "call"])
    changed = run.client.events("breakpoint")[-1]["breakpoint"]
    assert not changed["verified"] and "text differs" in changed["message"]
    assert "text differs" in run.output_of("important")
    run.step_in()
    assert "other" in run.client.request("source", **run.frame()["source"])["content"]
    assert run.resume() == "open"
    assert run.client.events("breakpoint")[-1]["breakpoint"]["verified"]


@contextmanager
def listening(folder, script):
    command = [*moonstep_command("5.4"), "--listen", "0", "--wait", script]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield int(process.stderr.readline().rpartition(":")[2])
        finally:
            process.kill()


@pytest.mark.parametrize("has_roots", [False, True])
def test_attach_to_a_copy_with_other_line_ends(editor, has_roots):
    main = 'require("b.panel").open()\nrequire("a.panel").open() --@call\n'
    for name, text in {"main.lua": main, "b/panel.lua": PANEL, "a/panel.lua": PANEL}.items():
        editor.write("container/app/" + name, text)
        editor.write("project/" + name, b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    editor.initialize()
    with listening(editor.folder / "container/app", "main.lua") as port:
        editor.attach(port, break_at="open", sourceRoots=[str(editor.folder / "project")] * has_roots)
        assert (editor.wait(), editor.marks_on_stack) == ("open", ["open", "call"])


def test_attach_to_a_copy_that_is_out_of_date_says_so(editor):
    editor.write("container/main.lua", "print(1)\nprint(2)\n")
    editor.write("project/main.lua", "print(1)\nprint(3) --@here\n")
    editor.initialize()
    with listening(editor.folder / "container", "main.lua") as port:
        editor.attach(port, break_at="here")
        assert editor.wait() == "ended"
    assert "text differs" in editor.output_of("important")


def test_a_name_in_another_case_is_the_same_file_where_the_disk_says_so(editor):
    path = editor.write("utils.lua", PANEL)
    for name in ("Utils.lua", "uTILS.LUA", "UTILS.LUA"):  # what such a disk answers to
        if not path.with_name(name).exists():
            os.link(path, path.with_name(name))
    editor.initialize()
    editor.launch(editor.write("main.lua", 'require("Utils").open()'), "open")
    assert (editor.wait(), editor.frame()["source"]["path"]) == ("open", str(path))


def test_a_bad_mapping_is_refused(editor):
    editor.initialize()
    with pytest.raises(Refused, match="'remoteRoot' is missing"):
        editor.client.request(
            "launch", program=str(editor.write("main.lua", "")), pathMappings=[{"localRoot": "."}]
        )
