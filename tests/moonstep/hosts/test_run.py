"""`moonstep run --exec`, on a small host of our own."""

import signal
import subprocess
import sys

import pytest

from interp.dialects import VERSIONS
from tests.support.c_modules import host_program, need_compiler, run
from tests.support.processes import clean_environment

RUN = [sys.executable, "-m", "moonstep", "run"]


@pytest.fixture
def hosted(tmp_path):
    def start(source, version="5.4", before=(), **variables):
        (tmp_path / "main.lua").write_text(source)
        return run([*RUN, *before, "--exec", host_program(version), "main.lua"], tmp_path, **variables)

    return start


@pytest.mark.parametrize("version", VERSIONS)
def test_the_host_runs_on_moonstep_with_only_the_libraries_that_it_opens(hosted, version):
    source = """
        print(_VERSION, io, os, string.find(string.dump(function() end), "oonstep") ~= nil)
        function update(frame)
          host.say("frame " .. string.format("%d", frame))
          print "lua"
          assert(frame < 2, "late")
          return true
        end
    """
    status, printed, errors = hosted(source, version)
    name = "Lua " + {"jit": "5.1", "5.0": "5.0.3"}.get(version, version)
    assert printed == f"{name}\tnil\tnil\ttrue\nhost: frame 1\nlua\nhost: frame 2\nlua\n"
    assert (status, errors[:6], errors[-5:]) == (3, "host: ", "late\n")


def test_its_children_do_not_inherit_us(hosted, tmp_path):
    source = "host.shell 'env' os.execute 'env'"
    (tmp_path / "main.lua").write_text(source)
    variables = {"ALL_LIBRARIES": "1", "LD_PRELOAD": "libm.so.6"}
    plain = run([host_program("5.4"), "main.lua"], tmp_path, **variables)[1]
    assert sorted(hosted(source, **variables)[1].splitlines()) == sorted(plain.splitlines())


def test_its_streams_and_exit_code_are_its_own(tmp_path):
    (tmp_path / "main.lua").write_text(
        "io.write(io.read():upper()) io.open('kept', 'w'):write 'flushed' pcall(os.exit, 5)"
    )
    command = [*RUN, "--exec", host_program("5.4"), "main.lua"]
    environment = {**clean_environment(), "ALL_LIBRARIES": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, input=b"typed\n", capture_output=True)
    assert (done.returncode, done.stdout, (tmp_path / "kept").read_text()) == (5, b"TYPED", "flushed")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGPIPE", 13)])
def test_so_are_its_signals(tmp_path, number):
    (tmp_path / "main.lua").write_text("print 'ready' host.rest(60)")
    command = [*RUN, "--exec", host_program("5.4"), "main.lua"]
    with subprocess.Popen(command, cwd=tmp_path, env=clean_environment(), stdout=subprocess.PIPE) as host:
        assert host.stdout.readline() == b"ready\n"
        host.send_signal(number)
        assert host.wait() == -number


def test_a_crash_is_told_and_ends_it_by_its_signal(hosted):
    status, _, errors = hosted("host.crash()")
    assert status == -signal.SIGABRT
    assert "the C function 'crash' crashed with SIGABRT" in errors
    assert "main.lua:1: in main chunk" in errors


def test_states_run_on_several_threads(tmp_path):
    for name in "abc":
        work = (
            "local n = 0 for i = 1, 3000 do n = n + coroutine.wrap(function() return #tostring(i) end)() end"
        )
        (tmp_path / f"{name}.lua").write_text(f"{work} host.say('{name} ' .. n)")
    command = [*RUN, "--exec", host_program("5.4"), "a.lua", "b.lua", "c.lua"]
    status, printed, _ = run(command, tmp_path, ALL_LIBRARIES="1")
    assert (status, sorted(printed.splitlines())) == (0, [f"host: {name} 10893" for name in "abc"])


@pytest.mark.parametrize("command", [["./wrapper"], ["env", "X=1", "./wrapper"]])
def test_the_version_is_found_behind_a_wrapper(tmp_path, command):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "game").symlink_to(host_program("5.2"))
    (tmp_path / "wrapper").write_text('#!/bin/sh\nHERE=$(dirname "$0")\n"$HERE/bin/game" main.lua\n')
    (tmp_path / "wrapper").chmod(0o755)
    (tmp_path / "main.lua").write_text("print(_VERSION, string.dump(function() end):find 'oonstep' ~= nil)")
    assert run([*RUN, "--exec", *command], tmp_path) == (0, "Lua 5.2\ttrue\n", "")


def test_a_host_that_cannot_be_served_is_not_started(hosted):
    need_compiler()
    static = host_program("5.4", "-l:liblua5.4.a", "-lm")
    refusals = [
        (["--exec", static, "x"], "links Lua statically"),
        (["--exec", "true"], "'true' links no Lua library"),
        (["--exec", "no-such-host"], "is not a program that can be run"),
        (["--lua", "5.1", "--exec", host_program("5.4")], "links liblua5.4.so.0, which is not Lua 5.1"),
        (["--exec"], "'--exec' needs a command"),
    ]
    for arguments, why in refusals:
        status, printed, errors = run([*RUN, *arguments])
        assert (status, printed, why in errors) == (1, "", True), errors


def test_bytecode_is_refused_as_such(tmp_path):
    compiled = "io.open('main.luac', 'wb'):write(string.dump(load 'return 1'))"
    (tmp_path / "compile.lua").write_text(compiled)
    run([host_program("5.4"), "compile.lua"], tmp_path, ALL_LIBRARIES="1")
    status, _, errors = run([*RUN, "--exec", host_program("5.4"), "main.luac"], tmp_path)
    assert (status, "bytecode" in errors) == (3, True)
