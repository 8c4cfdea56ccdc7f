import os
import socket
import subprocess
from contextlib import ExitStack
from threading import Thread

import pytest

from dap_server.debuggee.debug_port import listen
from interp.dialects import get_dialect
from interp.stdlib import new_machine
from interp.stdlib.program import run_script
from moonstep.attachable import run_attachable
from tests.support.dap_client import Refused
from tests.support.dap_ports import conversation, dial, is_closed_unanswered, request_bytes
from tests.support.processes import moonstep_command, outcome
from tests.support.recordings import replayed_here

LOOP = """
    local co = coroutine.wrap(function()
      while true do
        coroutine.yield()      --@inside
      end
    end)
    co() print("going") io.stdout:flush()
    while not done do co() end
    print("done", done)
"""


@pytest.fixture
def serve():
    with ExitStack() as stack:

        def start(program, *options, version="5.4", token=""):
            command = [*moonstep_command(version), "--listen", "0", *options, str(program)]
            environment = {**os.environ, "MOONSTEP_TOKEN": token}
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            process = stack.enter_context(subprocess.Popen(command, env=environment, **pipes))
            stack.callback(process.kill)
            host, port = process.stderr.readline().split()[-1].split(":")
            assert host == "127.0.0.1"
            return process, int(port)

        yield start


def test_wait_holds_the_program_for_the_editors_breakpoints(editor, serve):
    process, port = serve(editor.write("main.lua", "print(1) --@first\nos.exit(4)"), "--wait")
    editor.initialize()
    editor.attach(port, break_at="first")
    assert editor.wait() == "first"
    assert editor.stop["hitBreakpointIds"] == [editor.breakpoints[0]["id"]]
    assert (editor.resume(), editor.exit_code) == ("ended", 4)
    assert (process.stdout.read(), process.wait(10)) == ("1\n", 4)


def test_an_editor_that_attaches_late_has_the_whole_past(editor, serve, tmp_path):
    process, port = serve(editor.write("main.lua", LOOP))
    assert process.stdout.readline() == "going\n"
    editor.initialize()
    editor.attach(port, stopOnEntry=True)
    editor.wait()
    assert editor.move("reverseContinue") == "main.lua:1"
    editor.client.request("moonstep/saveRecording", path=str(tmp_path / "a.moonrec"))
    assert replayed_here(tmp_path / "a.moonrec")[1] == "going\n"


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_detaching_lets_the_program_go_on_and_another_editor_attach(new_editor, serve, version):
    first, second = new_editor(), new_editor()
    process, port = serve(first.write("main.lua", LOOP), version=version)
    second.marks = first.marks
    assert process.stdout.readline() == "going\n"
    first.initialize()
    first.attach(port, break_at="inside")
    assert first.wait() == "inside"
    first.console("seen = 7")
    second.initialize()
    second.break_at("inside")
    second.client.request("configurationDone")
    with pytest.raises(Refused, match="Another editor"):
        second.client.request("attach", port=port)
    first.client.request("disconnect")
    second.client.request("attach", port=port)
    assert second.wait() == "inside"
    second.client.request("restart")
    assert second.wait() == "inside"
    second.console("done = seen")
    second.client.process.kill()
    assert (process.stdout.read(), process.wait(10)) == ("done\t7\n", 0)


def test_the_editor_may_ask_to_end_an_attached_program(editor, serve):
    process, port = serve(editor.write("main.lua", "print('never')"), "--wait")
    editor.initialize()
    editor.attach(port, stopOnEntry=True)
    editor.wait()
    editor.client.request("disconnect", terminateDebuggee=True)
    assert (process.stdout.read(), process.wait(10)) == ("", 143)


def test_a_token_guards_every_request(editor, serve):
    program = editor.write("main.lua", "print(os.getenv('MOONSTEP_TOKEN'))")
    process, port = serve(program, "--wait", token="sésame")
    said = conversation(
        port,
        request_bytes("initialize"),
        request_bytes("setBreakpoints", source={"path": str(program)}, lines=[1]),
        request_bytes("configurationDone"),
        request_bytes("attach", token="sesame"),
    )
    assert [message["success"] for message in said] == [True, False, False, False]
    editor.initialize()
    with pytest.raises(Refused, match="'token' is missing or wrong"):
        editor.client.request("attach", port=port)
    editor.attach(port, token="sésame")
    assert (editor.wait(), process.stdout.read()) == ("ended", "nil\n")


def test_strangers_are_closed_unanswered_and_silence_blocks_nobody(editor, serve):
    process, port = serve(editor.write("main.lua", LOOP))
    assert process.stdout.readline() == "going\n"
    for data in (
        b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n",
        b"POST / HTTP/1.1\r\n" + request_bytes("initialize"),
        b"Content-Length: 99999999999\r\n\r\n",
        b"Content-Length: 500000\r\n\r\n" + b"[" * 500000,
        b"\x16\x03\x01" * 1000,
    ):
        assert is_closed_unanswered(port, data)
    with ExitStack() as silent:
        for _ in range(40):
            silent.enter_context(dial(port))
        editor.initialize()
        editor.attach(port, break_at="inside")
        assert editor.wait() == "inside"


def test_a_failed_attach_names_the_cause(editor):
    editor.initialize()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for attributes, message in [
            ({}, "'port' is missing"),
            ({"port": 70000}, "65535"),
            ({"port": deaf.getsockname()[1]}, "Cannot attach to 127.0.0.1"),
        ]:
            with pytest.raises(Refused, match=message):
                editor.client.request("attach", **attributes)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "example.invalid", "127.0.0.1.invalid", ""])
def test_another_address_needs_a_token(host, monkeypatch, capsys):
    asked = []

    def pretend(address, **options):
        asked.append(address)
        raise OSError("not really bound")

    monkeypatch.setattr(socket, "create_server", pretend)
    monkeypatch.delenv("MOONSTEP_TOKEN", raising=False)
    vm = new_machine(get_dialect("5.4"))
    for token in (None, ""):
        with pytest.raises(ValueError, match="needs a token"):
            listen(vm, host, 0, token)
    if host:
        assert run_attachable(vm, lambda: 0, f"[{host}]:0", False, "moonstep") == 1
        assert "MOONSTEP_TOKEN" in capsys.readouterr().err
    assert asked == []
    with pytest.raises(OSError, match="not really bound"):
        listen(vm, host, 0, "secret")
    assert asked == [(host, 0)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--listen", "x"], b"[HOST:]PORT"),
        (["--listen", "70000"], b"65535"),
        (["--wait"], b"needs '--listen'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    code, output, errors = outcome([*moonstep_command("5.4"), *options, "-e", "print(1)"])
    assert (code, output, message in errors) == (1, b"", True)


def test_any_machine_can_listen_and_closing_lets_it_go_on(editor):
    program = editor.write("main.lua", "x = 1 --@first\nx = 2")
    vm = new_machine(get_dialect("5.3"))
    port = listen(vm)
    assert not port.wait_for_client(0)
    runner = Thread(target=lambda: port.wait_for_client() and run_script(vm, str(program)), daemon=True)
    runner.start()
    editor.initialize()
    editor.attach(port.address[1], break_at="first")
    assert editor.wait() == "first"
    port.close()
    runner.join(10)
    assert (editor.wait(), vm.globals.get("x"), port.wait_for_client()) == ("ended", 2, False)
