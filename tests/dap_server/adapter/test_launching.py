import os
from pathlib import Path

import pytest

from tests.support.dap_client import Refused

DKJSON = Path("/usr/share/lua/5.4/dkjson.lua").absolute()


@pytest.mark.skipif(not DKJSON.exists(), reason="needs Debian's lua-dkjson")
def test_stepping_through_a_real_library(debug):
    run = debug(
        """
        local json = require("dkjson")
        local value = json.decode('{"moon": [1, 2]}')  --@decode
        print(json.encode(value))                      --@encode
        """,
        break_at="decode",
        packagePath=[str(DKJSON.with_name("?.lua"))],
    )
    assert run.step_in().startswith("dkjson.lua:")
    assert run.scope()["str"] == r'"{\"moon\": [1, 2]}"'
    assert run.step_out() == "encode"
    assert run.scope()["value"] == "{moon = {…}}"
    assert (run.resume(), run.output, run.exit_code) == ("ended", '{"moon":[1,2]}\n', 0)


def test_launch_attributes(debug, tmp_path):
    run = debug(
        "print(_VERSION, os.getenv('COLOUR'), io.open('here.txt'):read('*a'), require('lib'), ...) --@first",
        files={"work/here.txt": "found", "libs/lib.lua": "return 'lib'"},
        args=["one", "二"],
        env={"COLOUR": "blue"},
        cwd=str(tmp_path / "work"),
        luaVersion="5.2",
        packagePath=[str(tmp_path / "libs" / "?.lua")],
        stopOnEntry=True,
    )
    assert (run.at, run.stop["reason"]) == ("first", "entry")
    run.resume()
    assert run.output == "Lua 5.2\tblue\tfound\tlib\tone\t二\n"


def test_no_debug_ignores_breakpoints(debug):
    run = debug("print(1) --@here\nos.exit(7)", break_at="here", noDebug=True, stopOnEntry=True)
    assert (run.at, run.output, run.exit_code) == ("ended", "1\n", 7)


def test_output_keeps_its_order_and_comes_before_the_stop(debug):
    run = debug(
        """
        io.write("a") io.stderr:write("b") io.write("c")
        os.execute("echo Content-Length: 1")
        io.write("prompt> ")
        return                           --@here
        """,
        break_at="here",
    )
    assert run.output_of("stdout", "stderr") == f"abcContent-Length: 1{os.linesep}prompt> "
    assert run.output_of("stderr") == "b"
    assert [m["event"] for m in run.client.log if m["type"] == "event"][-1] == "stopped"


def test_source_encoding(debug):
    run = debug("local s = '中文'\nprint(s, #s)\nreturn --@here".encode("gbk"), "here", sourceEncoding="gbk")
    assert (run.output, run.scope(), run.watch("s == '中文'")) == ("中文\t4\n", {"s": '"中文"'}, "true")


@pytest.mark.parametrize(
    ("source", "message"),
    [("\nx = = 1", "main.lua:2: unexpected symbol near '='"), ("\nerror('boom')", "main.lua:2: boom")],
)
def test_an_error_is_reported_with_its_place(debug, source, message):
    run = debug(source.encode())
    if run.stop is not None:
        run.resume()
    assert (run.at, run.exit_code) == ("ended", 1)
    assert message in run.output_of("stderr")
    assert "Traceback" not in run.output_of("stderr")


def test_a_bad_launch_names_the_cause_and_can_be_tried_again(editor):
    program = str(editor.write("main.lua", "print(1)"))
    editor.initialize()
    for attributes, message in [
        ({}, "'program' is missing"),
        ({"program": program + "x"}, "main.luax"),
        ({"program": program, "args": "a b"}, "'args' must be a list"),
        ({"program": program, "cwd": program}, "'cwd'"),
        ({"program": program, "env": {"A=B": "1"}}, "'env'"),
        ({"program": program, "luaVersion": "6"}, "5.4"),
        ({"program": program, "sourceEncoding": "hex"}, "'sourceEncoding'"),
    ]:
        with pytest.raises(Refused, match=message):
            editor.client.request("launch", **attributes)
    editor.launch(program)
    assert (editor.wait(), editor.output) == ("ended", "1\n")


@pytest.mark.parametrize("polite", [True, False])
def test_the_program_ends_with_the_editor(debug, polite):
    run = debug("print('go') while true do end", wait=False)
    run.client.event("output")
    if polite:
        run.client.request("disconnect")
    else:
        run.client.process.stdin.close()
    assert run.client.process.wait(10) == 0


@pytest.mark.parametrize("source", ["error('no')", "local = 1"])
def test_a_program_relative_to_cwd_keeps_that_name_in_messages(editor, source):
    program = editor.write("main.lua", source)
    editor.initialize()
    editor.launch("main.lua", cwd=str(program.parent), noDebug=True)
    assert editor.wait() == "ended"
    assert editor.output_of("stderr").startswith("moonstep: main.lua:1:")
    links = [event["source"]["path"] for event in editor.client.events("output") if "line" in event]
    assert links == ([str(program)] if source.startswith("local") else [])
