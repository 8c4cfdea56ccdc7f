"""What the standard library gets from outside comes back in a replay, and takes little room."""

import errno
import io
import os
import sys

import pytest

from interp.debugger.inspection.display import Display
from interp.runtime.machine import Host
from tests.support.replaying import assert_replays, quiet_host, record_source, replay_of, replayed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def kinds(run):
    return [record[0] for record in run.records]


def test_files_are_read_again_from_the_log_and_not_written(tmp_path):
    (tmp_path / "in").write_bytes(b"0x10 nan\nline\xff\nrest")
    (tmp_path / "module.lua").write_text("return 'module'")
    run = record_source(
        """
        local file = io.open("in")
        print(file:read("n", "l", 0, "L", 2, "a"))
        print(file:seek("set", 1), file:close(), io.type(file), (require "module"))
        for line in io.lines("in") do io.write(#line, " ") end
        print(io.read("n", "a"))
        io.open("out", "w"):write("once")
        """,
        stdin=b"1.5 typed",
    )
    for path in tmp_path.iterdir():
        path.unlink()
    assert (
        assert_replays(run)
        == "16\t nan\t\tline\xff\n\tre\tst\n1\ttrue\tclosed file\tmodule\n8 5 4 1.5\t typed\n"
    )
    assert not os.listdir()


def test_the_systems_words_and_separator_are_those_of_the_run(monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(os, "strerror", lambda code: "Nicht da")
        elsewhere.setattr("interp.stdlib.loading.search_paths.os", type("os", (), {**vars(os), "sep": ":"}))
        run = record_source("print(io.open('absent')) print(package.searchpath('a.b', '?'))")
    assert assert_replays(run) == "nil\tabsent: Nicht da\t2\nnil\tno file 'a:b'\n"


def test_output_logs_nothing():
    def size(count):
        source = "local f = io.tmpfile() for i = 1, %d do print(i) io.write(i) f:write(i):flush() end"
        run = record_source(source % count)
        assert_replays(run)
        return len(run.records)

    assert size(500) == size(1)


def test_a_text_is_logged_once():
    run = record_source("""
        local text = "return 1 --" .. ("x"):rep(50000)
        io.open("a.lua", "wb"):write(text):close()
        for i = 1, 10 do assert(dofile("a.lua") == 1 and io.open("a.lua"):read("a") == text) end
        io.open("a.lua", "ab"):write("y"):close()
        for i = 1, 10 do print(#io.open("a.lua"):read("a")) end
    """)
    assert assert_replays(run) == "50012\n" * 10
    assert 50_000 < run.log.size < 55_000


def test_the_oldest_texts_are_forgotten_alike(monkeypatch):
    monkeypatch.setattr("interp.stdlib.system.texts._ROOM", 500)
    run = record_source("""
        for i = 1, 3 do io.open(i, "wb"):write(tostring(i):rep(200)):close() end
        for _, i in ipairs{3, 1, 2, 1, 3} do io.write(io.open(i):read("a"):sub(-1)) end
    """)
    assert assert_replays(run) == "31213"
    assert [type(each[2]) for each in run.records if each[0] == "read all"] == [int, str, str, int, str]


class Failing(io.BytesIO):
    def __init__(self, error):
        super().__init__()
        self._error = error

    def write(self, data):
        if data.startswith(b"!"):
            raise self._error
        return super().write(data)


def test_a_write_fails_where_it_did():
    host = Host(io.BytesIO(), Failing(OSError(errno.ENOSPC, "")), io.BytesIO())
    source = "io.write('a') print(io.write('b', '', '!', 'c')) io.write('d') print((io.write('!')))"
    printed = assert_replays(record_source(source, "5.5", host=host))
    assert printed == f"abnil\t{os.strerror(errno.ENOSPC)}\t{errno.ENOSPC}\t1\ndnil\n"


def test_a_closed_pipe_ends_the_replay_where_it_ended_the_run():
    host = Host(io.BytesIO(), Failing(BrokenPipeError()), io.BytesIO())
    run = record_source("print(1) print(2) pcall(print, '!') print(3)", host=host)
    assert (assert_replays(run), run.status) == ("1\n2\n", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full") or sys.platform == "win32", reason="needs /dev/full")
def test_a_full_disk_fails_the_write_that_fills_the_buffer():
    run = record_source("""
        local file, count = io.open("/dev/full", "w"), 0
        while file:write("12345678") do count = count + 1 end
        print(count, file:write("x") == file, (file:flush()), file:write("x") == file, (file:close()))
    """)
    assert assert_replays(run) == "511\ttrue\tnil\ttrue\tnil\n"


def test_the_replays_own_failure_to_write_is_not_the_programs():
    replay = replay_of(record_source("assert(io.write('!')) io.write('on')"))
    replay.vm.host.stdout = Failing(OSError(errno.ENOSPC, ""))
    assert (replay.run(), replay.vm.host.stdout.getvalue()) == (0, b"on")


CHILDREN = """
    io.write("a ") os.execute("echo b&& echo c>&2")
    local pipe = io.popen("echo d&& echo e>&2")
    print(pipe:read(1), pipe:close())
    io.popen("echo f", "w")
"""


def test_what_children_print_is_printed_again():
    assert assert_replays(record_source(CHILDREN)).split() == ["a", "b", "d", "true", "exit", "0", "f"]


def test_children_that_share_the_descriptors_can_be_captured(tmp_path):
    def capture(vm):
        vm.outside.captures_children = True

    with open("out", "wb") as out, open("err", "wb") as err:
        run = record_source(CHILDREN, host=Host(io.BytesIO(), out, err), prepare=capture)
    again = replayed(run)
    assert sorted(again.stdout.split()) == sorted((tmp_path / "out").read_text().split()) != []
    assert again.stderr.split() == (tmp_path / "err").read_text().split() == ["c", "e"]


@pytest.mark.parametrize("version", ["5.4", "jit"])
def test_addresses_are_those_of_the_run(version):
    run = record_source(
        """
        local t, id = {}, debug.upvalueid
        local function f() return t end
        print(t, f, io.stdout, coroutine.create(f), id(f, 1), id(f, 1) == id(f, 1))
        print(("%p %p %p %s"):format(t, "short", ("long"):rep(20), t))
        print(select(2, xpcall(pcall, print, io.stdout.write)), select(2, pcall(debug.traceback)))
        """,
        version,
    )
    assert assert_replays(run).count("0x") >= 9


def test_an_address_is_logged_once_and_shown_as_it_was_printed():
    run = record_source("f = function() end for i = 1, 100 do text = tostring(f) end io.write(text)")
    assert kinds(run).count("address") == 1
    vm = replayed(run).vm
    assert Display(vm, "utf-8").key(vm.globals.get("f")) == f"[{run.stdout}]"


def test_a_watch_in_a_replay_cannot_reach_outside(tmp_path):
    vm = replayed(record_source("function meddle() return pcall(io.open, 'made', 'w') end")).vm
    with vm.probes.muted():
        assert vm.run(vm.globals.get("meddle")) == (False, "a replay cannot reach outside itself")
    assert not os.listdir()


def test_the_debug_prompt_and_seeds():
    run = record_source(
        "debug.debug() print(math.random(0), math.randomseed())", host=quiet_host(b"print(1)\n")
    )
    assert assert_replays(run).startswith("1\n")


def test_an_editor_steps_back_over_inputs(debug, tmp_path):
    run = debug(
        """
        local file = io.open("log.txt", "a+")
        local line = require("helper") .. math.random(1e9) .. os.clock()
        file:write(line, "\\n"):seek("set")
        print(file)
        local read = file:read()
        local last = read  --@last
        """,
        break_at="last",
        files={"lib/helper.lua": "return 'helped'"},
        packagePath=[str(tmp_path / "lib" / "?.lua")],
        record="auto",
    )
    line, shown = run.watch("line"), run.watch("tostring(file)")
    run.move("stepBack")
    assert (run.watch("line"), run.watch("read"), run.watch("tostring(file)")) == (line, "nil", shown)
    assert [run.resume(), run.resume()] == ["last", "ended"]
    assert run.output.strip() == shown.strip('"')
    assert (tmp_path / "log.txt").read_text() == line.strip('"') + "\n"


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_a_weak_table_that_only_a_loop_holds_is_named_apart_from_the_loops_other_state(version):
    source = """
        local meta, kept = {}, setmetatable({}, { __mode = "v" })
        for key in next, setmetatable({ {}, {}, x = 1 }, meta) do
          meta.__mode = "v"
          collectgarbage()
          print(key)
        end
    """
    assert assert_replays(record_source(source, version)) == "1\nx\n"
