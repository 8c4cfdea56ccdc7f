"""Programs that use `ffi` take the same course in a replay, which has no C and no real memory."""

import pickle
import random
import subprocess
import sys
from pathlib import Path

import msgpack
import pytest

from interp.recording.journal import Journal
from interp.recording.timeline import Timeline
from interp.replay.errors import EndOfLog, ReplayEnd
from interp.replay.log import Log
from interp.replay.replay import Replay
from tests.support.c_modules import header_flags, need_compiler
from tests.support.replaying import Run, assert_replays, quiet_host, record_source

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's C library")

PROGRAMS = Path(__file__).parents[2] / "stdlib" / "ffi" / "programs"
PRELUDE = """local ffi = require "ffi" local C = ffi.C local function try(...) print(pcall(...)) end """
C_LIBRARY = """ffi.cdef [[
  void *malloc(size_t); void *memset(void *, int, size_t); char *strcpy(char *, const char *);
  void qsort(void *, size_t, size_t, int (*)(const int *, const int *));
  void *fopen(const char *, const char *); int fputs(const char *, void *); int fclose(void *);
]] """


def add_builtins(vm, builtins):
    """Each gets the machine first, and gives nothing."""
    for name, run in builtins.items():
        vm.globals.set(name, vm.builtin(name, lambda *values, run=run: run(vm, *values) or ()))


def record(source, pace="", **builtins):
    def prepare(vm):
        vm.fusing = pace
        add_builtins(vm, builtins)

    run = record_source(PRELUDE + source, "jit", prepare=prepare)
    assert (run.status, run.stderr, run.vm.outside.why_not) == (0, "", None)
    return run


def packed(records):
    return b"".join(map(msgpack.packb, records))


def replay_records(run, records, pace="", **builtins):
    log = Log(run.log.header)
    log.tail += packed(records)
    log.is_growing = False
    replay = Replay(log, quiet_host())
    replay.vm.fusing = pace
    add_builtins(replay.vm, builtins)
    return Run(replay.vm, replay.run())


@linux
def test_the_test_programs_replay_in_another_tier_where_there_is_no_cffi():
    script = """if True:
        import pickle, sys
        sys.modules["_cffi_backend"] = sys.modules["ctypes"] = None
        from interp.replay.log import Log
        from interp.replay.replay import Replay
        from interp.runtime.machine import Host
        header, records, pace = pickle.load(sys.stdin.buffer)
        log = Log(header)
        log.tail += records
        replay = Replay(log, Host())
        replay.vm.fusing = pace
        sys.exit(replay.run())
    """
    source = "".join(f"do {path.read_text('latin-1')} end\n" for path in sorted(PROGRAMS.glob("*.lua")))
    for live, again in (("off", "always"), ("always", "off")):
        run = record(source, live)
        sent = pickle.dumps((run.log.header, packed(run.records), again))
        done = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True, timeout=60)
        assert (done.stderr, done.stdout.decode("latin-1")) == (b"", run.stdout)
        assert done.stdout.count(b"\n") > 100


def test_numeric_code_on_an_array_logs_no_read():
    run = record("""
        local squares, sum = ffi.new("double[?]", 3000), 0
        for i = 0, 2999 do squares[i] = squares[i] + i * i end
        for i = 0, 2999 do sum = sum + squares[i] end
        print(sum, 2i, 1ULL + 2, bit.bor(1LL, 6))
    """)
    assert assert_replays(run) == "8995500500\t0+2i\t3ULL\t7LL\n"
    assert [each[0] for each in run.records if each[0].startswith("c ")] == ["c platform", "c allocation"]


def test_callbacks_nest_and_fail():
    assert assert_replays(record(C_LIBRARY + """
        local outer, inner = ffi.new("int[4]", 3, 1, 4, 2), ffi.new("int[2]", 6, 5)
        C.qsort(outer, 4, 4, function(a, b)
          assert(select(2, pcall(C.qsort, inner, 2, 4, function() error("inner", 0) end)) == "inner")
          return a[0] - b[0]
        end)
        print(outer[0], outer[1], outer[2], outer[3])
    """)) == "1\t2\t3\t4\n"  # fmt: skip


def test_ffi_and_the_c_api_nest_in_each_other(tmp_path):
    need_compiler()
    source, library = Path(__file__).with_name("reentrant.c"), tmp_path / "reentrant.so"
    subprocess.run(["cc", "-shared", "-fPIC", *header_flags("jit"), "-o", library, source], check=True)
    run = record(f"""
        ffi.cdef "void remember(int (*)(int)); int through_ffi(void);"
        local through_api = assert(package.loadlib([[{library}]], "luaopen_reentrant"))()
        local library = ffi.load [[{library}]]
        library.remember(function(n) return n + mark end)
        print(library.through_ffi(), mark, through_api())
    """)
    assert assert_replays(run) == "11\t2\t23\n"


def test_memory_is_right_however_it_came_to_change():
    assert assert_replays(record(C_LIBRARY + """
        local filled = ffi.new "struct { char name[8]; uint8_t wide[9000]; }"
        print(filled.wide[8999], C.memset(filled, 7, 9008) and filled.wide[8999], #ffi.string(filled, 9008))
        print(ffi.string(C.strcpy(filled.name, "ab")))
        filled.name[2], filled.name[4] = 99, 0
        print(#ffi.string(filled.name))

        local secret = ffi.new("int[1]", 1)
        local alias = ffi.cast("int *", tonumber(tostring(secret):match "0x%x+"))
        alias[0] = 2
        print(secret[0], C.memset(alias, 0, 4) and secret[0])

        local buffer = require("string.buffer").new()
        C.strcpy(buffer:reserve(8), "text")
        print(buffer:commit(4):tostring(), ffi.cast("const uint8_t *", "hi")[1])
    """)) == "0\t7\t9008\nab\n4\n2\t0\ntext\t105\n"  # fmt: skip


def test_a_change_between_two_reads_with_no_record_between_reaches_the_second():
    def another_thread(vm, cdata):
        if not vm.outside.is_replay:
            cdata.block.storage[cdata.value % 8] = b"\5"

    source = "local flag = ffi.new 'char[1]' ffi.cast('intptr_t', flag) print(flag[0], meddle(flag), flag[0])"
    run = record(source, meddle=another_thread)
    assert replay_records(run, run.records, meddle=another_thread).stdout == run.stdout == "0\tnil\t5\n"


def test_a_file_is_written_through_c_once(tmp_path):
    path = tmp_path / "out.txt"
    run = record(f"""{C_LIBRARY}
        local file = C.fopen([[{path}]], "a")
        print(C.fputs("once", file) >= 0, C.fclose(file))
    """)
    assert (assert_replays(run), path.read_text()) == ("true\t0\n", "once")


def test_what_cannot_be_called_fails_again():
    assert "long double" in assert_replays(record("try(ffi.cast('void (*)(long double)', 8), 1)"))


def test_a_replay_has_the_recorded_platform():
    run = record("print(ffi.os, ffi.arch, ffi.abi 'win', ffi.sizeof 'long', ffi.new('char[1]', -1)[0])")
    other = ["Windows", "arm64", sys.byteorder, 4, True]
    records = [[*each[:2], other] if each[0] == "c platform" else each for each in run.records]
    assert replay_records(run, records).stdout == "Windows\tarm64\ttrue\t4\t255\n"


def test_a_log_that_is_cut_gives_no_stale_memory():
    run = record(C_LIBRARY + "local a = ffi.new 'char[1]' C.memset(a, 7, 1) seen(a[0])", seen=lambda *_: ())
    records, seen = run.records, []
    cut = records[: [each[0] for each in records].index("c memory")]
    with pytest.raises(EndOfLog):
        replay_records(run, cut, seen=lambda _, value: seen.append(value))
    assert not seen


def test_forged_addresses_do_no_harm():
    run = record(C_LIBRARY + """
        local ours, theirs = ffi.new("int[4]", 2, 1), ffi.cast("char *", C.malloc(16))
        ffi.copy(theirs, "written")
        C.qsort(ours, 2, 4, function(a, b) return a[0] - b[0] end)
        print(ffi.string(theirs), ours[0], ffi.string(C.strcpy(theirs, "again")))
    """)  # fmt: skip
    victim = b"unchanged " * 10
    forgeries = [id(victim) + 40, id(None), 0, 8192, 2**62 - 1, 2**64 - 1, -1, 0.5, "text", b"x", None, [1]]
    choices, endings = random.Random(1), set()
    for _ in range(60):
        records = [list(each) for each in run.records]
        for each in choices.sample([each for each in records if each[0].startswith("c ")][1:], 2):
            each[choices.randrange(2, len(each))] = choices.choice(forgeries)
        try:
            endings.add(replay_records(run, records).status)
        except ReplayEnd:
            endings.add("ended")
    assert {"ended", 0} <= endings and victim == b"unchanged ".join([b""] * 11)


def test_the_past_shows_memory_as_it_was_or_says_that_it_may_not():
    run = record(C_LIBRARY + """
        own, given, theirs = ffi.new("int[2]", 1, 2), ffi.new("char[2]"), ffi.cast("char *", C.malloc(2))
        start()
        own[0] = 10
        C.memset(given, 7, 2) C.memset(theirs, 8, 2)
        own[1] = given[0] + theirs[0]
        stop()
    """, start=lambda _: (), stop=lambda _: ())  # fmt: skip
    journals, shown = [], []

    def show(vm):
        own, given, theirs = map(vm.globals.get, ("own", "given", "theirs"))
        name, value = theirs.debugger_rows()[0]
        text = value if type(value) is float else value.debugger_text()
        shown.append((own.debugger_text(), given.debugger_text(), name, text))

    def start(vm):
        journals.append(journal := Journal(vm, lambda _: None))
        vm.probes.add(journal)
        vm.probes.add(journal.writes)
        journal.start(vm.frame)

    def stop(vm):
        timeline = Timeline(vm, journals[0])
        show(vm)
        timeline.travel(0)
        show(vm)
        timeline.return_to_present()

    replay_records(run, run.records, pace="off", start=start, stop=stop)
    assert shown == [
        ("int [2] {10, 15}", "(last seen) char [2] {7, 0}", "[0] (last seen)", 8),
        ("int [2] {1, 2}", "char [2] {0, 0}", "[0] (last seen)", "<not recorded>"),
    ]
