"""Moonstep's own use of pipes and consoles."""

import subprocess

import pytest

from tests.support.terminals import MOONSTEP
from tests.support.windows import on_console


def test_a_trace_on_the_console_leaves_the_output_to_its_pipe(tmp_path):
    (tmp_path / "main.lua").write_text("print(6 * 7)")
    shown, piped = on_console([*MOONSTEP, "trace", tmp_path / "main.lua"], pipe_stdout=True)
    assert "print(6 * 7)" in shown and piped == "42\r\n"


def test_a_trace_and_its_output_share_a_console(tmp_path):
    (tmp_path / "main.lua").write_text("print(6 * 7000)")
    assert on_console([*MOONSTEP, "trace", tmp_path / "main.lua"])[0].count("42000") == 1


def test_the_debugger_tells_two_pipes_apart(tmp_path):
    (tmp_path / "main.lua").write_text("io.stderr:write('no line end')")
    command = [*MOONSTEP, "debug", tmp_path / "main.lua"]
    done = subprocess.run(command, input="c\n", capture_output=True, text=True, errors="replace")
    assert done.stdout.splitlines()[-2].endswith(" c")


@pytest.mark.parametrize("write", ["print(n)", "io.write(n, '\\n')"])
def test_the_run_ends_when_its_reader_has_gone(write):
    command = [*MOONSTEP, "run", "-e", f"for n = 1, 1e6 do {write} end"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (141, b"")


def test_a_trace_ends_when_its_reader_has_gone(tmp_path):
    (tmp_path / "main.lua").write_text("for n = 1, 1e5 do x = n end")
    command = [*MOONSTEP, "trace", "--format", "jsonl", tmp_path / "main.lua"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        process.stderr.close()
        assert process.wait() == 141


def test_much_output_reaches_the_debug_console_in_large_pieces(debug):
    run = debug("local line = ('x'):rep(999) for _ = 1, 2000 do print(line) end")
    sizes = [len(body["output"]) for body in run.client.events("output") if body["category"] == "stdout"]
    assert sum(sizes) == 2_000_000 and max(sizes) > 16_000
