"""Line ends in the standard streams, in pipes and in files."""

from random import Random

import pytest

from tests.support.differences import differences
from tests.support.interpreters import ORACLE_VERSIONS, run_ours
from tests.support.processes import moonstep_command, outcome
from tests.support.windows import on_console

WORDS = b"one\r\ntwo\r\nthree\r\nfour\r\n"


def test_piped_input(both):
    source = b"print(#io.read(), #io.read(3), io.read('n'), #io.read('L'), #io.read('a'), io.read())"
    assert both(source, stdin=b"yes\r\nab\r\n12\r\na\rb\r\n\x1ahidden\r\nmore") == b"3\t3\t12\t1\t4\tnil\r\n"


def test_typed_input():
    command = [*moonstep_command("5.4"), "-e", "print(io.read() == 'yes', io.read(2), io.read('L'):byte())"]
    assert on_console(command, "yes\rno\r", pipe_stdout=True)[1] == "true\tno\t10\r\n"


def test_output(both):
    assert both(b"print(1) io.write('2\\n\\r\\n') io.stderr:write('3\\n')") == b"1\r\n2\r\n\r\r\n"


def test_lfs_makes_a_stream_binary():
    source = "print(require'lfs'.setmode(io.stdout, 'binary'))"
    assert outcome([*moonstep_command("5.4"), "-e", source]) == (0, b"true\ttext\n", b"")


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_pipes(version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_ours("print(io.popen('cd'):read('*l'))", version) == f"{tmp_path}\n"
    chunks = [
        f"local p = io.popen('echo a', '{mode}') return p:read('*a'), p:close()" for mode in ("r", "rb")
    ]
    assert differences(chunks, version) == []


def test_a_position_counts_both_bytes(tmp_path):
    (tmp_path / "words").write_bytes(WORDS)
    assert run_ours(f"local f = io.open([[{tmp_path / 'words'}]]) f:read'l' print(f:seek())") == "5\n"


def test_a_write_after_a_read_lands_there(tmp_path):
    (tmp_path / "words").write_bytes(WORDS)
    run_ours(f"local f = io.open([[{tmp_path / 'words'}]], 'r+') f:read'l' f:seek('cur', 0) f:write'TWO'")
    assert (tmp_path / "words").read_bytes() == WORDS.replace(b"two", b"TWO")


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_operations_on_a_file(version, tmp_path):
    random, chunks = Random(1), []
    for mode in ["w+", "r+", "a+", "r", "a", "rb"]:
        chunks.append(f"f = io.open(name, '{mode}') return f:seek()")
        writes = ["f:seek('end') f:write('one\\n\\n', ('z'):rep(3000), '\\n12\\n') return f:seek()"]
        others = [f"return f:read({wanted}), f:seek()" for wanted in ("'*l'", "'*a'", "1", "5", "'*l', '*l'")]
        others += ["return f:seek('set')"] * 2
        chunks += random.choices(writes * (mode[:2] not in ("r", "rb")) + others * (mode != "a"), k=25)
        chunks.append("f:close() f = io.open(name, 'rb') return f:read('*a'), f:close()")
    assert differences(chunks, version, f"name = [[{tmp_path / 'data'}]]") == []
