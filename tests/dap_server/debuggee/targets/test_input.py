import os
import select
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.dap_client import Refused
from tests.support.dap_ports import is_closed_unanswered, request_bytes

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.mark.parametrize("version", ["5.0", "5.4"])
def test_the_prompt_shows_and_a_typed_line_feeds_the_read(debug, version):
    source = """
        io.write("name? ")
        local name, age = io.read("*l", "*n")
        io.read()
        print(name, age + 1, io.read("*a"), io.read())
    """
    run = debug(source, wait=False, luaVersion=version)
    run.wait_for_output("name? ")
    for line in ("月 = 1", "41", "rest", "^D"):
        run.type(line)
    assert (run.wait(), run.output) == ("ended", "name? 月 = 1\t42\trest\n\tnil\n")


def test_a_step_over_a_read_waits_for_the_line(debug):
    run = debug("local line = io.read() --@read\nprint(line) --@after", break_at="read")
    assert run.console("1 + 1") == "2"
    run.client.request("next", threadId=1)
    run.client.take(lambda m: m.get("event") == "output" and "waits for input" in m["body"]["output"])
    run.type("1 + 1")
    assert (run.wait(), run.scope()) == ("after", {"line": '"1 + 1"'})


def test_a_line_is_not_input_unless_the_program_waits(debug):
    run = debug("print('go') while true do end", wait=False)
    run.wait_for_output("go")
    assert run.type("hello")["result"] == "nil"


def test_redirection_and_children_leave_the_protocol_intact(debug):
    run = debug("""
        io.output("out.txt") io.write("Content-Length: 2\\r\\n\\r\\n") io.close()
        io.input("out.txt") print(io.read(14))
        os.execute("sort") os.execute("echo child")
    """)
    assert (run.output.split(), run.exit_code) == (["Content-Length", "child"], 0)


class Terminal:
    """Plays the editor's part in `runInTerminal`, with a shell script that has no job control."""

    def __init__(self, request):
        self.screen = b""
        self.keys, theirs = os.openpty()
        self.shell = subprocess.Popen(
            ["sh", "-c", '"$@"; echo "status $?"', "sh", *request["arguments"]["args"]],
            cwd=request["arguments"]["cwd"],
            preexec_fn=lambda: os.login_tty(theirs),
        )
        os.close(theirs)

    def expect(self, text):
        while text not in self.screen:
            assert select.select([self.keys], [], [], 30)[0], self.screen
            self.screen += os.read(self.keys, 4096)

    def close(self):
        self.shell.kill()
        self.shell.wait()
        os.close(self.keys)


def ask_for_terminal(editor, source, console="integratedTerminal"):
    editor.initialize(supportsRunInTerminalRequest=True)
    program = editor.write("main.lua", source)
    launching = editor.client.send("launch", {"program": str(program), "console": console})
    return launching, editor.client.take(lambda m: m.get("command") == "runInTerminal")


@pytest.fixture
def open_terminal(editor):
    opened = []

    def start(request):
        opened.append(Terminal(request))
        editor.client.answer(request)
        return opened[-1]

    yield start
    for terminal in opened:
        terminal.close()


@posix
@pytest.mark.parametrize("kind", ["integrated", "external"])
def test_a_terminal_gives_a_real_tty(editor, open_terminal, kind):
    source = """
        local tty = require("term.core").isatty
        io.write(tostring(tty(io.stdin) and tty(io.stdout)), " name? ")
        local name = io.read()
        io.write("hello ", name)
        os.exit(3)      --@exit
    """
    launching, request = ask_for_terminal(editor, source, kind + "Terminal")
    assert request["arguments"]["kind"] == kind
    terminal = open_terminal(request)
    editor.configure(launching, "exit")
    terminal.expect(b"true name? ")
    os.write(terminal.keys, b"moon\n")
    assert (editor.wait(), editor.watch("name")) == ("exit", '"moon"')
    terminal.expect(b"hello moon")
    assert (editor.resume(), editor.exit_code, editor.output) == ("ended", 3, "")
    editor.client.request("disconnect")
    terminal.expect(b"status 3")


@posix
def test_the_terminals_link_has_a_token_that_is_not_on_the_command_line(editor, open_terminal):
    launching, request = ask_for_terminal(editor, "print('ran') while true do end")
    link = Path(request["arguments"]["args"][-1])
    port, token = link.read_text().split()
    assert token not in str(request)
    assert link.parent.stat().st_mode & 0o077 == 0
    for stranger in (b"GET / HTTP/1.1\r\n\r\n", request_bytes("initialize")):
        assert is_closed_unanswered(int(port), stranger)
    terminal = open_terminal(request)
    editor.configure(launching)
    terminal.expect(b"ran")
    assert not link.exists()
    editor.client.process.kill()
    terminal.expect(b"status")


def test_a_terminal_that_cannot_open_fails_the_launch(editor):
    launching, request = ask_for_terminal(editor, "print(1)")
    editor.client.answer(request, success=False, message="no xterm")
    with pytest.raises(Refused, match="no xterm"):
        editor.client.response(launching)
    editor.launch(editor.folder / "main.lua")
    assert (editor.wait(), editor.output) == ("ended", "1\n")


def test_a_terminal_needs_an_editor_that_has_one(editor):
    editor.initialize()
    program = str(editor.write("main.lua", "print(1)"))
    for console, message in [("integratedTerminal", "offers no terminal"), ("tty", "must be one of")]:
        with pytest.raises(Refused, match=message):
            editor.client.request("launch", program=program, console=console)
