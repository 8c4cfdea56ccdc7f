"""`moonstep run` and `moonstep-lua`, as real processes."""

import os
import re
import select
import shutil
import signal
import subprocess
import sys
import time

import pytest

MOONSTEP = [sys.executable, "-m", "moonstep"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in list(os.environ):
        if name.startswith(("LUA_", "MOONSTEP_", "PYTHONUNBUFFERED")):
            monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "show.lua").write_text("print(#arg, arg[0], arg[-1], ...)")
    (tmp_path / "mod.lua").write_text("return 'the module'")
    return tmp_path


def outcome(command, stdin="", **env):
    done = subprocess.run(
        command, input=stdin, capture_output=True, text=True, env=os.environ | env, timeout=60
    )
    return done.returncode, done.stdout, done.stderr


def run(*arguments, stdin="", **env):
    return outcome([*MOONSTEP, "run", *arguments], stdin, **env)


def start(source):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*MOONSTEP, "run", "-e", source], text=True, **pipes)


SESSION = "x = 1 +\n2\n=x, nil\nx\nerror({})\nerror()\n)\n_PROMPT = 'go: '\nprint = nil\nreturn 1\n"
CASES = {
    "options": (["-lmod", "-e", "print(mod, arg and arg[0] ~= nil)", "--", "show.lua", "-e", "b c"], ""),
    "input": (["-", "a"], "print(...) error(setmetatable({}, {__tostring = function() return 'told' end}))"),
    "prompt": (["-e", "io.stdout:setvbuf('no')", "-i"], SESSION),
}


@pytest.mark.parametrize("version", ["5.1", "5.2", "5.3", "5.4", "jit"])
@pytest.mark.parametrize("case", CASES)
def test_it_behaves_as_the_real_command(case, version):
    lua = shutil.which("lua" + version) or pytest.skip(f"lua{version} is not installed")
    arguments, stdin = CASES[case]

    def plain(status, out, errors):
        for line in stdin.splitlines():  # readline echoes what it reads from a pipe
            out = re.sub(rf"(?<=[>:] ){re.escape(line)}\n", "", out)
        texts = (
            re.sub(r"(?m)^(Lua 5|LuaJIT 2|JIT: ).*\n|0x\w+", "", text.replace(lua, "moonstep"))
            for text in (out, errors)
        )
        return status, *texts

    real = outcome([lua, *arguments], stdin)
    assert plain(*run("--lua", version, *arguments, stdin=stdin)) == plain(*real)


def test_an_error_is_reported_with_a_traceback_and_then_the_state_closes():
    source = "keep = setmetatable({}, {__gc = function() print('closed') end}) error('boom')"
    assert run("-e", source) == (
        1,
        "closed\n",
        "moonstep: (command line):1: boom\nstack traceback:\n\t[C]: in function 'error'\n"
        "\t(command line):1: in main chunk\n\t[C]: in ?\n",
    )


def test_exit_keeps_its_code_and_the_output():
    assert run("-e", "io.write('unflushed') pcall(os.exit, 7)") == (7, "unflushed", "")


def test_the_environment_counts_unless_it_is_ignored():
    env = {"LUA_INIT": "x = 1", "LUA_INIT_5_4": "x = 2", "LUA_PATH": "first/?.lua;;"}
    source = "print(x, package.path:find('first/?.lua;', 1, true), package.path:find('init') ~= nil)"
    assert run("-e", source, **env)[1] == "2\t1\ttrue\n"
    assert run("-E", "-e", source, **env)[1] == "nil\tnil\ttrue\n"


def test_warnings_start_off():
    done = run("-e", "warn('hidden')", "-W", "-l", "m=mod", "-e", "warn('@', m) warn('@off') warn('hidden')")
    assert done == (0, "", "Lua warning: @the module\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--lua=5.1", "-W"], "unrecognized option '-W'"),
        (["-e"], "'-e' needs argument"),
        (["--lua", "6"], "unknown Lua version '6'"),
        (["absent.lua"], "cannot open absent.lua"),
    ],
)
def test_bad_command_lines(arguments, message):
    status, _, errors = run(*arguments)
    assert status == 1
    assert errors.startswith(f"moonstep: {message}")


def test_help_and_an_unknown_command():
    assert "\n  run " in outcome([*MOONSTEP, "--help"])[1]
    status, _, errors = outcome([*MOONSTEP, "show.lua"])
    assert status == 2
    assert "moonstep run show.lua" in errors


@posix_only
def test_a_child_started_through_arg_runs_the_same_version(folder):
    (folder / "parent.lua").write_text("""os.execute('"' .. arg[-1] .. '" -e "print(_VERSION, arg)"')""")
    assert run("--lua", "5.2", "parent.lua") == (0, "Lua 5.2\tnil\n", "")


@posix_only
@pytest.mark.parametrize("waiting", ["while true do end", "io.read()"])
def test_ctrl_c_is_an_error_in_the_program(waiting):
    with start(f"print(pcall(function() print('ready') {waiting} end))") as process:
        process.stdout.readline()
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert re.fullmatch(r"false\t.*interrupted!\n", process.stdout.readline())
        assert process.wait(30) == 0


@posix_only
def test_a_second_ctrl_c_ends_the_process():
    with start("while true do pcall(function() print('ready') while true do end end) end") as process:
        for _ in range(2):
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT


@posix_only
def test_a_closed_pipe_ends_it_quietly():
    with start("while true do pcall(print, 'more') end") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(30), process.stderr.read()) == (141, "")


@posix_only
def test_the_prompt_on_a_terminal():
    terminal, device = os.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], device)

    def answer(keys, expected):
        os.write(terminal, keys)
        seen = b""
        while not re.search(expected, seen, re.DOTALL):
            assert select.select([terminal], [], [], 30)[0], seen
            seen += os.read(terminal, 4096)

    process = subprocess.Popen([*MOONSTEP, "run"], env=os.environ | {"TERM": "dumb"}, **streams)
    try:
        answer(b"", rb"Lua 5\.4.*> ")
        answer(b"6 * 7\n", rb"42\r\n> ")
        answer(b"\x10\n", rb"42\r\n> ")  # Ctrl-P recalls the line
        answer(b"require('term.core').isatty(io.stdout)\n", rb"true\r\n> ")
        answer(b"print(1 + 1) while true do end\n", rb"\n2\r\n")
        process.send_signal(signal.SIGINT)
        answer(b"", rb"interrupted!.*> ")
        os.write(terminal, b"\x04")
        assert process.wait(30) == 0
    finally:
        process.kill()
        process.wait()
        os.close(terminal)
        os.close(device)


def test_luajits_options_leave_the_compiler_off():
    options = ["--lua", "luajit", "-joff", "-j", "on", "-O", "-O3", "-Ohotloop=2,-fold"]
    assert run(*options, "-e", "print(jit.status())") == (0, "false\n", "")


@pytest.mark.parametrize(
    ("option", "words"),
    [("-jdump", "own compiler"), ("-bl", "own bytecode"), ("-Ofast", "malformed optimization flag 'fast'")],
)
def test_luajits_options_that_cannot_be_met(option, words):
    status, printed, errors = run("--lua", "jit", option, "show.lua")
    assert (status, printed) == (1, "")
    assert words in errors


def test_a_trace_says_whom_luajit_blames_after_a_tail_call(folder):
    (folder / "tail.lua").write_text("local function f() return error('x') end\nf()")
    _, printed, errors = outcome([*MOONSTEP, "trace", "--lua", "jit", "tail.lua"])
    assert re.search(r"raised at tail.lua:1; level 1 blames .* at tail.lua:2", printed + errors)
