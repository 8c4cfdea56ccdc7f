"""`moonstep record` as a real process, through each way in which one can end."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from interp.replay.saved import RecordingError, open_recording
from moonstep.cli import main
from moonstep.recordings.playback import CANNOT_OPEN, ENDS_EARLY
from tests.support.c_modules import host_program, need_compiler
from tests.support.processes import clean_environment, outcome
from tests.support.recordings import MOONSTEP, replayed_here, text_of
from tests.support.runners import needs

FILE = "main.lua.moonrec"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and glibc")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def moonstep(*arguments, **options):
    status, printed, errors = outcome([*MOONSTEP, *arguments], **options)
    return status, text_of(printed), text_of(errors)


def recorded(source, *options, **popen):
    Path("main.lua").write_text(source)
    return moonstep("record", *options, "main.lua", **popen)


@contextmanager
def recording(source, *options):
    """The process, once it has printed "ready"."""
    Path("main.lua").write_text(source)
    command, pipe = [*MOONSTEP, "record", "--output", FILE, *options, "main.lua"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=clean_environment()) as process:
        try:
            assert process.stdout.readline().rstrip() == b"ready"
            yield process
        finally:
            process.kill()


def ended_by(process, number):
    """What it printed after "ready"."""
    process.send_signal(number)
    printed = process.stdout.read().decode()
    assert (process.wait(), process.stderr.read()) == (-number, b"")
    details = open_recording(FILE).details
    assert (details.is_whole, details.signal) == (True, number.name)
    return printed


def test_a_run_is_replayed_and_traced_in_an_empty_folder():
    Path("price.txt").write_text("12")
    live = recorded(
        """local price = io.open("price.txt"):read("n")
        local total = price * 3
        io.open("bill.txt", "w"):write(total):close()
        print("before") os.execute("echo child") print(total, os.time(), {})
        error("too dear")"""
    )
    assert live[0] == 1 and live[1].split()[:3] == ["before", "child", "36"] and "too dear" in live[2]
    assert sys.platform == "win32" or os.stat(FILE).st_mode & 0o777 == 0o600
    for name in "price.txt", "bill.txt", "main.lua":
        os.unlink(name)
    assert moonstep("replay", FILE) == live
    status, printed, trace = moonstep("trace", "--watch", "total + 1", "--replay", FILE)
    assert (status, printed) == live[:2]
    assert "local total = price * 3" in trace and "total + 1 = 37" in trace
    assert os.listdir() == [FILE]


def test_os_exit_and_the_options_of_lua():
    live = moonstep("record", "--lua", "5.1", "-v", "-e", "io.write(os.clock()) os.exit(7)")
    assert (live[0], replayed_here("lua.moonrec")) == (7, (*live, []))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--output", FILE, "--nonsense", "main.lua"], "unrecognized option '--nonsense'"),
        (["--output", FILE, "--lua", "9", "main.lua"], "9"),
        (["--output", "main.lua", "other.lua"], "would write the recording to the Lua file 'main.lua'"),
        (["--output", FILE, FILE], "would overwrite the script"),
        (["--output", FILE, "--exec", "no-such-host"], "can be run"),
    ],
)
def test_a_bad_command_line_costs_no_file(arguments, complaint, capsys):
    for name in FILE, "main.lua":
        Path(name).write_text("old")
    assert main(["record", *arguments]) == 1
    assert complaint in capsys.readouterr().err
    assert [path.read_text() for path in Path().iterdir()] == ["old", "old"]


def test_neither_does_a_misspelt_script():
    Path(FILE).write_text("old")
    status, _, errors = moonstep("record", "main.lua")
    assert status == 1 and errors.startswith("moonstep: cannot open main.lua")
    assert Path(FILE).read_text() == "old"


def test_a_script_is_not_run_if_its_recording_cannot_be_made():
    complaint = "moonstep: cannot write the recording to no/a.moonrec: No such file or directory\n"
    assert recorded("print 'ran'", "--output", "no/a.moonrec") == (1, "", complaint)


@pytest.mark.parametrize("command", [["replay"], ["trace", "--replay"]])
def test_a_file_that_is_no_recording(command, capsys):
    Path(FILE).write_text("hello")
    assert main([*command, FILE]) == CANNOT_OPEN
    assert capsys.readouterr() == ("", f"moonstep: '{FILE}' is not a Moonstep recording.\n")


@linux_only
def test_a_signal_in_the_midst_of_computing():
    source = "print 'ready' for n = 1, math.huge do if n % 5000 == 0 then io.write(n, ' ') end end"
    with recording(source) as process:
        printed = ended_by(process, signal.SIGTERM)
    assert replayed_here(FILE) == (143, "ready\n" + printed, "", [])


@linux_only
def test_ctrl_c_is_an_error_and_a_second_one_is_the_end():
    source = "print(pcall(function() print 'ready' while true do end end)) io.read()"
    with recording(source) as process:
        process.send_signal(signal.SIGINT)
        caught = process.stdout.readline().decode()
        assert caught.endswith("interrupted!\n") and ended_by(process, signal.SIGINT) == ""
    assert replayed_here(FILE) == (130, "ready\n" + caught, "", [])


def test_a_run_that_is_killed_as_it_waits_replays_up_to_the_wait():
    def replayed():
        with suppress(RecordingError):
            return replayed_here(FILE)

    with recording("for n = 1, 1000 do end print 'ready'\nio.read()"):
        while (seen := replayed()) is None or not seen[1]:
            time.sleep(0.05)
    status, printed, _, [complaint] = replayed()
    assert (status, printed) == (ENDS_EARLY, "ready\n")
    assert complaint.startswith("main.lua:2: The recording ends here, since the file is incomplete")


@linux_only
def test_a_full_disk_does_not_harm_the_program():
    def limit_files():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    source = "local noise = io.open('/dev/urandom') for n = 1, 20 do print(n, #noise:read(100000)) end"
    status, printed, errors = recorded(source, preexec_fn=limit_files)
    assert (status, errors) == (0, f"moonstep: the recording {FILE} ends early: File too large\n")
    assert len(printed.splitlines()) == 20
    status, again, _, _ = replayed_here(FILE)
    assert status == ENDS_EARLY and printed.startswith(again) and 2 <= len(again.splitlines()) <= 5


@linux_only
@pytest.mark.parametrize(("end", "status", "code"), [("C.exit(5)", 5, 5), ("C.strlen(nil)", -11, 139)])
def test_c_prints_forks_moves_and_closes_descriptors_and_then_ends_the_process(end, status, code):
    os.mkdir("elsewhere")
    live = recorded(
        """local ffi = require "ffi"
        ffi.cdef [[int puts(const char *), fork(), wait(int *), chdir(const char *), close(int), usleep(int);
                   int dup2(int, int), raise(int); void exit(int), _exit(int); size_t strlen(const char *);]]
        local C, how = ffi.C, ffi.new "int[1]"
        print "Lua" C.puts "C" print "Lua again"
        if C.fork() == 0 then os.time() os.exit(3) end
        C.wait(how) print(how[0] / 256)
        if C.fork() == 0 then C.raise(15) end
        C.wait(how) print(how[0])
        C.chdir "elsewhere"
        for n = 3, 210 do C.close(n) end
        io.open("mine", "w"):setvbuf "no"
        for n = 200, 210 do C.dup2(3, n) end
        print(os.time() > 0) io.flush()
        """
        + end,
        "--lua=jit",
    )
    assert live == (status, "Lua\nC\nLua again\n3\n15\ntrue\n", "")
    assert replayed_here(FILE) == (code, *live[1:], [])
    assert Path("elsewhere/mine").read_bytes() == b""


@linux_only
def test_a_signal_while_a_c_module_waits():
    need_compiler()
    needs("socket", "5.4")
    with recording("local socket = require 'socket' print 'ready' socket.sleep(100)") as process:
        while ") S " not in Path(f"/proc/{process.pid}/stat").read_text():
            time.sleep(0.01)
        assert ended_by(process, signal.SIGHUP) == ""
    assert replayed_here(FILE) == (129, "ready\n", "", [])


def test_a_hosts_states_and_its_own_code_print_in_their_order(monkeypatch):
    host = host_program("5.4")
    monkeypatch.setenv("ALL_LIBRARIES", "1")
    turn = "local function after(name) repeat host.rest(0.002) until io.open(name) end\n"
    Path("a.lua").write_text(
        turn
        + "print 'a1' host.say 'C' os.execute 'echo child' io.open('1', 'w') after '2' print 'a2' error 'no'"
    )
    Path("b.lua").write_text(turn + "after '1' print 'b1' host.shell 'true' io.open('2', 'w')")
    live = moonstep("record", "--exec", host, "a.lua", "b.lua")
    assert live == (3, "a1\nhost: C\nchild\nb1\na2\n", "host: a.lua:2: no\n")
    assert replayed_here("host.moonrec") == (*live, [])
    status, printed, trace = moonstep("trace", "--replay", "host.moonrec")
    assert (status, printed) == live[:2] and " state 2" in trace


def test_a_host_that_a_signal_ends():
    source = "if host.fork() == 0 then return end print 'ready' function update() host.rest(100) end"
    with recording(source, "--exec", host_program("5.4")) as process:
        assert ended_by(process, signal.SIGTERM) == ""
    assert replayed_here(FILE) == (143, "ready\n", "", [])
