"""A replay does again what `lua` did around the script."""

import io
import os
import signal
import sys
from threading import Timer, get_ident

import pytest

from interp.replay.errors import ReplayEnd
from interp.replay.program import Driving
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Host
from interp.runtime.probes import Probe
from moonstep.interrupts import Interrupts
from tests.support.replaying import (
    assert_replays,
    record_file,
    record_source,
    record_steps,
    replay_of,
    replayed,
)
from tests.support.terminals import on_terminal

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")


@pytest.mark.parametrize("version", ["5.0", "5.1", "5.4", "jit"])
def test_options(version, tmp_path, monkeypatch):
    (tmp_path / "library.lua").write_text("print('library')")
    monkeypatch.setenv("LUA_INIT", "print('init')")

    def steps(program):
        program.show("stdout", "version\n")
        program.extend_package_path([str(tmp_path / "?.lua")])
        program.initialize()
        program.turn_warnings_on()
        program.require("library")
        assert version != "jit" or program.control_compiler("j", "off")
        program.run_string("if warn then warn('warned') end error('failed')", "=(command line)")
        return program.run_script(None)

    run = record_steps(steps, version, b"print(arg[1])", ("lua", "-", "argument"))
    monkeypatch.delenv("LUA_INIT")
    assert assert_replays(run) == "version\ninit\nlibrary\nargument\n"
    assert "failed" in run.stderr
    assert ("warned" in run.stderr) == (version == "5.4")


def test_the_prompt():
    typed = ["x = 1 +", KeyboardInterrupt, "if true then", "x = 2 end", "x", "error('no')", EOFError]

    def steps(program):
        def read_line(prompt):
            program.vm.host.stdout.write(prompt.encode())
            if not isinstance(line := typed.pop(0), str):
                raise line
            return line

        program.prompt(read_line)
        return True

    run = record_steps(steps)
    assert assert_replays(run) == "> >> \n> >> > 2\n> > \n"
    assert run.stderr.startswith("stdin:1: no")


@pytest.mark.parametrize(
    ("ending", "status", "printed"),
    [("", 0, "10\n"), ("error()", 1, "10\n"), ("os.exit(3)", 3, ""), ("os.exit(4, true)", 4, "10\n")],
)
def test_endings(ending, status, printed):
    run = record_source(f"""
        kept = setmetatable({{}}, {{__gc = function() local n = 0 for i = 1, 10 do n = i end print(n) end}})
        for i = 1, 10 do end
        {ending}
    """)
    assert (assert_replays(run), run.status) == (printed, status)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_an_error_is_drawn_on_a_terminal_as_it_was(tmp_path):
    (tmp_path / "main.lua").write_text("local total = 41\nprint(total)\nerror('boom')")
    shown = on_terminal("record", "--output", "run.moonrec", "main.lua", cwd=tmp_path, NO_COLOR="1")
    (tmp_path / "main.lua").unlink()
    again = on_terminal("replay", "run.moonrec", cwd=tmp_path, NO_COLOR="1")
    assert "error('boom')" in again
    assert again in shown


def test_a_hook_comes_just_before_the_script(tmp_path, monkeypatch):
    (tmp_path / "main.lua").write_text("io.write('script')")
    monkeypatch.setenv("LUA_INIT", "io.write('init ')")
    replay = replay_of(record_file(tmp_path / "main.lua"))
    output = replay.vm.host.stdout
    replay.vm.part(Driving).before_script.append(lambda: output.write(b"hook "))
    assert (replay.run(), output.getvalue()) == (0, b"init hook script")


def test_a_replay_does_not_outlast_a_run_that_was_ended_from_outside():
    class Ending(Probe):
        def follows(self, code):
            return code is not vm.natives and code.tree.line > 0

        def on_call(self, frame, arguments):
            raise ProgramExit(143)

    def prepare(machine):
        nonlocal vm
        vm = machine
        vm.probes.add(Ending())

    vm = None
    run = record_source("for i = 1, 9 do end (function() end)() while true do end", prepare=prepare)
    with pytest.raises(ReplayEnd):
        replayed(run)


def interrupted(source, fusing="", stdin=None):
    """Ctrl-C comes a moment after the program's first output."""

    class Output(io.BytesIO):
        def write(self, data):
            if data == b"ready":
                Timer(0.05, signal.pthread_kill, (get_ident(), signal.SIGINT)).start()
            return super().write(data)

    def steps(program):
        program.vm.fusing = fusing
        with Interrupts(program.vm):
            return program.run_string(source, "=test")

    return record_steps(steps, host=Host(stdin or io.BytesIO(), Output(), io.BytesIO()))


@posix_only
@pytest.mark.parametrize("fusing", ["off", "", "always"])
def test_ctrl_c_comes_at_the_same_statement(fusing):
    source = """
        local a, b, c = 0, 0, 0
        local function count() b = b + 1 end
        print(pcall(function()
          io.write("ready")
          while true do
            a = a + 1
            count()
            for i = 1, 3 do c = c + 1 end
          end
        end))
        print(a, b, c)
    """
    run = interrupted(source, fusing)
    assert "interrupted!" in run.stdout
    for tier in ("off", "always"):
        assert replayed(run, tier).outcome == run.outcome


@posix_only
def test_ctrl_c_ends_a_wait():
    read_end, write_end = os.pipe()
    with open(read_end, "rb") as stdin, open(write_end, "wb"):
        run = interrupted("io.write('ready') print(pcall(io.read))", stdin=stdin)
    assert assert_replays(run) == "readyfalse\tinterrupted!\n"
