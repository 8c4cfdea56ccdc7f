"""The io library: against real Lua on files, and on the streams that a host supplies."""

import io
import os
from random import Random

import pytest

from interp.engine.loader import load
from interp.runtime.errors import ProgramExit
from tests.support.differences import differences, needs_glibc, needs_known_libc
from tests.support.interpreters import ALL_ORACLES, ORACLE_VERSIONS, printed_by, quiet_machine, run_ours

needs_sh = pytest.mark.skipif(os.name == "nt", reason="the commands are for a POSIX shell")

TEXTS = ["'one\\n'", "'\\n'", "12", "2.0", "' -3.5e1 '", "'0x1F;'", "'a\\r\\n'", "('z'):rep(5000)", "''"]
FORMATS = ["", "'*l'", "'*L'", "'*n'", "'*a'", "'l'", "0", "1", "7", "'*n', '*l'", "2, 0", "'*x'", "{}"]


def run(vm, source):
    vm.run(load(vm, source, "=test"))


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_operations_on_a_file(version, tmp_path):
    random = Random(1)
    chunks = []
    for mode in ["w+", "r+", "a+", "r", "a", "w+b", "rb"] * 2:
        chunks.append(f"f = io.open(name, '{mode}') return io.type(f)")
        for _ in range(35):
            whence = random.choice(["set", "set", "cur", "end"])
            texts = ", ".join(random.choices(TEXTS, k=2))
            operation = random.choice(
                [
                    f"f:seek() local r = all(f:write({texts})) f:flush() return r",
                    f"return all(f:read({random.choice(FORMATS)}))",
                    f"return all(f:read({random.choice(FORMATS)}))",
                    f"return all(f:seek('{whence}', {random.randint(-3, 12)}))",
                ]
            )
            chunks.append(operation)
        chunks.append("return f:close(), tostring(f), pcall(f.read, f)")
    assert differences(chunks, version, f"name = [[{tmp_path / 'data'}]]") == []


@needs_known_libc
@pytest.mark.parametrize("version", ORACLE_VERSIONS[2:] if os.name == "nt" else ALL_ORACLES)  # no fscanf
def test_reading_numbers(version):
    random = Random(2)
    pieces = [*"0019.-+eExp ;", "0x", "12", "\\n", "inf", "nan"]
    texts = ["".join(random.choices(pieces, k=random.randint(0, 6))) for _ in range(300)]
    chunks = [
        f"local f = io.tmpfile() f:write('{text}') f:seek('set') return f:read('*n'), f:read('*a'), f:close()"
        for text in texts
    ]
    assert differences(chunks, version) == []


@needs_known_libc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_wrong_arguments(version, tmp_path):
    functions = ["io.open", "io.lines", "io.input", "io.output", "io.type", "io.close"]
    methods = ["seek", "setvbuf", "lines", "write", "read", "flush"]
    values = ["true", "{}", "missing", "closed", "missing, {}"]
    if os.name != "nt" or version != "5.1":  # Microsoft's C library crashes at a bad mode
        values += ["missing, 'rw'", "missing, ''"]
    chunks = [f"return all({function}({value}))" for function in functions for value in values]
    chunks += ["return all(io.open())", "return all(io.type())", "return all(io.close(nil))"]
    chunks += ["local f = io.open(folder) return all(f and f:read(1))", "return all(io.open(folder, 'w'))"]
    for method in methods:
        chunks += [f"return all(io.stdin.{method}({value}))" for value in ["", "1", "closed"]]
        values = ["", "nil", "'x'", "{}", "'set', 1.5", "'no', {}", "'set', -1"]
        chunks += [f"return all(io.tmpfile():{method}({value}))" for value in values]
    setup = f"folder = [[{tmp_path}]] missing = folder .. '/no/such' closed = io.tmpfile() closed:close()"
    assert differences(chunks, version, setup) == []


def test_standard_files_follow_the_host():
    vm = quiet_machine(stdin=b"12 rest\nlast")
    run(vm, "io.write(io.read('n', 'L')) io.stderr:write('oops')")
    assert (printed_by(vm), vm.host.stderr.getvalue()) == ("12 rest\n", b"oops")
    assert vm.host.stdin.read() == b"last"
    vm.host.stdin, vm.host.stdout = io.BytesIO(b"new"), io.BytesIO()
    run(vm, "io.write(io.read('a'))")
    assert printed_by(vm) == "new"


def test_a_closed_pipe_ends_the_program_past_pcall():
    vm = quiet_machine()
    read_end, write_end = os.pipe()
    os.close(read_end)
    with open(write_end, "wb", buffering=0) as vm.host.stdout, pytest.raises(ProgramExit) as ended:
        run(vm, "pcall(io.write, 'x')")
    assert ended.value.status == 141


def test_files_left_open_are_written_at_the_end(tmp_path):
    run_ours(f"kept = io.open([[{tmp_path / 'a'}]], 'w'):write('kept')")
    assert (tmp_path / "a").read_text() == "kept"


@needs_sh
def test_a_child_writes_to_streams_that_have_no_descriptor():
    vm = quiet_machine(stdin=b"not for the child")
    run(
        vm,
        "print(1) os.execute('cat; echo 2; echo e >&2') io.popen('cat', 'w'):write('3\\n'):close() print(4)",
    )
    assert (printed_by(vm), vm.host.stderr.getvalue()) == ("1\n2\n3\n4\n", b"e\n")


@needs_sh
def test_a_child_shares_streams_that_have_one(tmp_path):
    vm = quiet_machine()
    with open(tmp_path / "out", "wb") as vm.host.stdout:
        run(vm, "io.write('1\\n') os.execute('echo 2') io.write('3\\n')")
    assert (tmp_path / "out").read_text() == "1\n2\n3\n"


@needs_sh
@pytest.mark.parametrize(
    ("version", "expected"),
    [("5.1", "768\n9\nhi\ttrue\n"), ("5.4", "nil\texit\t3\nnil\tsignal\t9\nhi\tnil\texit\t1\n")],
)
def test_how_a_child_ended(version, expected):
    source = """
        print(os.execute("exit 3"))
        print(os.execute("kill -9 $$"))
        local pipe = io.popen("echo hi; exit 1")
        print(pipe:read(), pipe:close())
    """
    assert run_ours(source, version) == expected
