"""Both debuggers on one process: debugpy's real adapter, and ours."""

import json
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.dap_client import PATIENCE, Refused, framed
from tests.support.processes import outcome

MOONSTEP = [sys.executable, "-m", "moonstep"]
DEBUGPY = [sys.executable, "-m", "debugpy.adapter"]
EXAMPLE = Path(__file__).parents[2] / "examples" / "host"
# debugpy's port speaks DAP, and our client wants a process.
BRIDGE = """
import os, socket, sys, threading
link = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
def back():
    while data := link.recv(65536):
        os.write(1, data)
threading.Thread(target=back, daemon=True).start()
while data := os.read(0, 65536):
    link.sendall(data)
"""
SETUP = """
    def double(n):
        return 2 * n     #@callback
    def setup(lua):
        lua.globals()["double"] = double  #@setup
"""
SCRIPT = """
    local twice = coroutine.wrap(function(n)
      local result = double(n)   --@call
      coroutine.yield(result)    --@after
    end)
    print(twice(21))
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def port_in(notice):
    return re.search(r"waiting for a Python debugger on 127\.0\.0\.1:(\d+)\s", notice)[1]


def mark(story, name, path, text):
    story.marks[name] = str(path), path.read_text().partition(text)[0].count("\n") + 1


@pytest.fixture
def attach_python(new_editor):
    def attach(notice, marks, break_at, **attributes):
        python = new_editor([sys.executable, "-c", BRIDGE, port_in(notice)])
        python.marks = marks
        python.initialize()
        python.configure(python.client.send("attach", {"justMyCode": True, **attributes}), break_at)
        return python

    return attach


@pytest.fixture
def start(tmp_path):
    processes = []

    def start(*arguments):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(subprocess.Popen([*MOONSTEP, *arguments], cwd=tmp_path, **pipes))
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()


def test_the_example_stops_on_both_sides_of_a_call(new_editor):
    text = (EXAMPLE / ".vscode/launch.json").read_text().replace("4711", str(free_port()))
    launches = json.loads(text.replace("${workspaceFolder}", EXAMPLE.as_posix()))
    by_name = {each["name"]: each for each in launches["configurations"]}
    host, plugin = (by_name[name] for name in launches["compounds"][0]["configurations"])

    python, lua = new_editor(DEBUGPY), new_editor()
    mark(python, "callback", EXAMPLE / "host.py", "price = PRICES[product]")
    mark(lua, "call", EXAMPLE / "discounts.lua", "local price =")
    mark(lua, "after", EXAMPLE / "discounts.lua", "local free =")
    lua.initialize()
    attaching = lua.client.send("attach", plugin)  # as in a compound, before the host listens
    python.initialize()
    python.launch(break_at="callback", **host)
    lua.configure(attaching, "call")

    assert lua.wait() == "call"
    lua.client.request("next", threadId=lua.stop["threadId"])
    assert (python.wait(), python.watch("product")) == ("callback", "'tea'")
    python.set_breakpoints(EXAMPLE / "host.py", [])
    python.client.request("continue", threadId=python.stop["threadId"])
    assert (lua.wait(), lua.stop["reason"], lua.watch("price")) == ("after", "step", "450")

    lua.client.request("disconnect")
    assert (python.wait(), python.exit_code) == ("ended", 0)
    assert python.output.split()[-2:] == ["total", "34.05"]


def test_a_launch_stops_in_its_setup_and_in_a_callback_inside_a_coroutine(new_editor, attach_python):
    lua = new_editor([*MOONSTEP, "dap", "--debugpy", "0"])
    lua.initialize()
    lua.launch(lua.write("main.lua", SCRIPT), "call", setup=str(lua.write("ins.py", SETUP)))
    while not lua.output_of("stderr").endswith("\n"):
        lua.client.event("output")
    python = attach_python(lua.output_of("stderr"), lua.marks, ["setup", "callback"])
    assert python.wait() == "setup"
    python.client.request("continue", threadId=python.stop["threadId"])

    assert lua.wait() == "call"
    lua.client.request("next", threadId=lua.stop["threadId"])
    assert (python.wait(), python.watch("n")) == ("callback", "21")
    python.client.request("continue", threadId=python.stop["threadId"])
    assert (lua.wait(), lua.watch("result")) == ("after", "42")
    assert (lua.resume(), lua.exit_code, lua.output) == ("ended", 0, "42\n")


def test_a_restart_waits_on_the_same_port_again(new_editor, attach_python):
    port = free_port()
    lua = new_editor([*MOONSTEP, "dap", "--debugpy", str(port)])
    lua.initialize()
    lua.launch(lua.write("main.lua", "print(1) --@start"), "start")
    for runs in (1, 2):
        while lua.output_of("stderr").count("\n") < runs:
            lua.client.event("output")
        python = attach_python(lua.output_of("stderr").splitlines(True)[-1], {}, ())
        assert lua.wait() == "start"
        lua.client.request("restart" if runs == 1 else "disconnect")
        assert python.wait() == "ended"
        python.client.request("disconnect")  # as an editor does, which frees the port


@pytest.mark.parametrize("command", ["run", "trace", "debug"])
def test_a_command_waits_for_the_python_debugger(editor, start, attach_python, command):
    editor.write("main.lua", SCRIPT)
    editor.write("ins.py", SETUP)
    process = start(command, "--debugpy", "0", "--setup", "ins.py", "main.lua")
    process.stdin.write(b"c\n")
    process.stdin.flush()
    python = attach_python(process.stderr.readline().decode(), editor.marks, "callback")
    assert (python.wait(), python.watch("n")) == ("callback", "21")
    python.client.request("disconnect")
    output, _ = process.communicate(timeout=PATIENCE)
    assert (process.returncode, b"42" in output.split()) == (0, True)


def test_the_language_server_keeps_its_stream_clean(start, attach_python):
    server = start("lsp", "--debugpy", "0")
    attach_python(server.stderr.readline().decode(), {}, ())
    request = {"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}
    server.stdin.write(framed(request))
    server.stdin.flush()
    assert server.stdout.readline().startswith(b"Content-Length: ")


@pytest.mark.parametrize(
    ("command", "port"), [("run", "x"), ("trace", "65536"), ("debug", ""), ("dap", "1.5"), ("lsp", "a:1")]
)
def test_a_bad_port_is_named(command, port):
    script = [] if command in ("dap", "lsp") else ["main.lua"]
    status, output, errors = outcome([*MOONSTEP, command, "--debugpy", port, *script])
    assert status != 0 and output == b""
    assert f"--debugpy needs a port from 0 to 65535, and {port!r} is not one" in errors.decode()


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        status, output, errors = outcome([*MOONSTEP, "run", "--debugpy", str(port), "-e", "print(1)"])
    assert (status, output, errors.count(b"\n")) == (1, b"", 1)
    assert errors.decode().startswith(f"moonstep: cannot wait for a Python debugger on 127.0.0.1:{port}: ")


def test_an_attach_that_keeps_trying_can_be_called_off(editor):
    with socket.socket() as held:  # bound, and not listening
        held.bind(("127.0.0.1", 0))
        port = held.getsockname()[1]
        editor.initialize()
        with pytest.raises(Refused, match="'timeout' must be from 0"):
            editor.client.request("attach", port=port, timeout=-1)
        attaching = editor.client.send("attach", {"port": port, "timeout": 600})
        editor.client.request("disconnect")
        with pytest.raises(Refused, match="Cannot attach"):
            editor.client.response(attaching)
