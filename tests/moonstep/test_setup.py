import json
import sys

import pytest

from tests.support.dap_client import Refused
from tests.support.processes import outcome

COMMANDS = ["run", "trace", "debug"]
SETUP = """
from dataclasses import dataclass
from neighbour import FACTOR

@dataclass
class Scale:
    factor: "int"

    def __call__(self, n):
        print("scaling", n)
        return self.factor * n

def setup(lua):
    print("setting up")
    lua.globals()["scale"] = Scale(FACTOR)
"""
SCRIPT = 'print("before")\nprint(scale(21))  --@call\n'
PRINTED = "setting up\nbefore\nscaling 21\n42\n"


@pytest.fixture
def moonstep(tmp_path):
    (tmp_path / "stand").mkdir()
    (tmp_path / "stand/ins.py").write_text(SETUP)
    (tmp_path / "stand/neighbour.py").write_text("FACTOR = 2")
    (tmp_path / "main.lua").write_text(SCRIPT)

    def run(*arguments):
        status, *streams = outcome([sys.executable, "-m", "moonstep", *arguments], cwd=tmp_path)
        return status, *(each.decode().replace("\r\n", "\n") for each in streams)

    return run


@pytest.mark.parametrize("command", ["run", "trace"])
def test_the_script_calls_a_stand_in_and_output_keeps_its_order(moonstep, command):
    assert moonstep(command, "--setup", "stand/ins.py", "main.lua")[:2] == (0, PRINTED)


def test_the_terminal_debugger_stops_after_the_setup(moonstep):
    _, output, _ = moonstep("debug", "--setup", "stand/ins.py", "main.lua")
    assert output.index("setting up") < output.index('print("before")')


def test_it_precedes_lua_options_and_stays_out_of_arg(moonstep):
    code = "print(scale(1), _VERSION, #arg)"
    result = moonstep("run", "--lua", "5.3", "--setup=stand/ins.py", "-e", code)
    assert result == (0, "setting up\nscaling 1\n2\tLua 5.3\t2\n", "")


def test_a_trace_hears_what_python_prints(moonstep):
    _, _, trace = moonstep("trace", "--format", "jsonl", "--setup", "stand/ins.py", "main.lua")
    events = map(json.loads, trace.splitlines())
    assert "".join(each["text"] for each in events if each["event"] == "output") == PRINTED


def test_a_trace_does_not_overwrite_the_setup_file(moonstep, tmp_path):
    status, _, errors = moonstep("trace", "--output", "stand/ins.py", "--setup", "stand/ins.py", "main.lua")
    assert (status, (tmp_path / "stand/ins.py").read_text()) == (2, SETUP)
    assert "would overwrite the setup file" in errors


@pytest.mark.parametrize("command", COMMANDS)
def test_a_missing_file_is_named(moonstep, command):
    status, output, errors = moonstep(command, "--setup", "gone.py", "main.lua")
    assert (status, output) == (1, "")
    assert "moonstep: cannot read the setup file gone.py: No such file or directory" in errors


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("x = 1", ["bad.py defines no function setup(lua)"]),
        ("x = 1\ndef setup(lua:", ['bad.py", line 2', "SyntaxError"]),
        ("import absent_module", ['bad.py", line 1', "ModuleNotFoundError"]),
        ("def setup(): pass", ["setup() takes 0 positional arguments"]),
        ("def setup(lua):\n  {}['key']", ['bad.py", line 2, in setup', "KeyError: 'key'"]),
        ("def setup(lua):\n  lua.execute('error(\"no\")')", ['bad.py", line 2, in setup', ":1: no"]),
        (
            "def setup(lua):\n  lua.globals()['f'] = lambda: 1 / 0\n  lua.execute('f()')",
            ['bad.py", line 2, in <lambda>', "ZeroDivisionError", 'bad.py", line 3, in setup'],
        ),
        ("raise SystemExit('no licence')", ["moonstep: no licence"]),
        ("raise ValueError('\\x1b[2J')", ["ValueError"]),
    ],
)
def test_a_failure_shows_only_the_users_frames(moonstep, tmp_path, source, said):
    (tmp_path / "bad.py").write_text(source)
    status, output, errors = moonstep("run", "--setup", "bad.py", "main.lua")
    assert (status, output) == (1, "")
    assert [each for each in said if each not in errors] == []
    assert all("bad.py" in line for line in errors.splitlines() if 'File "' in line)
    assert "\x1b" not in errors


@pytest.mark.parametrize("leaving", ["raise SystemExit(7)", "lua.execute('os.exit(7)')"])
def test_it_may_end_the_run(moonstep, tmp_path, leaving):
    (tmp_path / "leave.py").write_text(f"def setup(lua):\n  {leaving}")
    assert moonstep("run", "--setup", "leave.py", "main.lua") == (7, "", "")


def test_a_launch_shows_its_prints_in_the_debug_console(debug):
    files = {"ins.py": SETUP, "neighbour.py": "FACTOR = 2"}
    run = debug(SCRIPT, break_at="call", files=files, setup="ins.py")
    assert (run.at, run.output) == ("call", "setting up\nbefore\n")
    assert (run.resume(), run.exit_code, run.output) == ("ended", 0, PRINTED)


def test_a_launch_ends_when_the_setup_fails(debug):
    run = debug(SCRIPT, files={"ins.py": "def setup(lua):\n  1 / 0"}, setup="ins.py")
    assert (run.at, run.exit_code, run.output) == ("ended", 1, "")
    assert 'ins.py", line 2, in setup' in run.output_of("stderr")


def test_a_launch_with_a_missing_file_is_refused(editor):
    editor.initialize()
    with pytest.raises(Refused, match=r"'setup' is not a file: .*gone\.py"):
        editor.client.request("launch", program=str(editor.write("main.lua", SCRIPT)), setup="gone.py")
