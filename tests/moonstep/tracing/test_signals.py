"""A trace is whole whichever signal ends the run, and wherever it finds it."""

import os
import signal
import subprocess
from contextlib import contextmanager
from xml.etree import ElementTree

import pytest

from tests.moonstep.tracing.test_command import events_of, spans_of
from tests.support.terminals import MOONSTEP, environment

if os.name != "posix":
    pytest.skip("needs POSIX signals", allow_module_level=True)

LOOP = "local function f() end print('go') while true do f() end"
WAIT = "local function f() print('go') io.read() end f()"
IS_WHOLE = {
    "jsonl": events_of,
    "chrome": spans_of,
    "html": lambda text: text.endswith("</pre>\n</html>\n") and text.count("</html>") == 1,
    "svg": lambda text: len(ElementTree.fromstring(text)) > 2,
    "pretty": lambda text: text.endswith("\n") and "» go" in text,
}

# Sends the signal at the worst moment: a record has been written, and its printer has not yet noted that.
SIGNAL_AFTER_A_WRITE = """
import signal, sys

def setup(lua):
    def watch(frame, event, _):
        if event == "return" and frame.f_code.co_qualname == "Destination.write":
            if {text!r} in frame.f_locals["text"]:
                sys.setprofile(None)
                signal.raise_signal(signal.SIGTERM)
    sys.setprofile(watch)
"""


@pytest.fixture
def start(tmp_path):
    @contextmanager
    def start(source, *options, shell=""):
        (tmp_path / "t.lua").write_text(source)
        command = ["sh", "-c", f'ulimit -c 0; {shell} exec "$@"', "sh", *MOONSTEP, "trace", *options, "t.lua"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(command, cwd=tmp_path, env=environment(), text=True, **pipes) as process:
            try:
                assert process.stdout.readline() == "go\n"
                yield process
            finally:
                process.kill()

    return start


@pytest.fixture
def out(tmp_path):
    return lambda: (tmp_path / "out").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", ["jsonl", "chrome"])
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 1), ("SIGTERM", 143)])
def test_json_is_whole_after_a_signal(start, out, form, name, status):
    with start(LOOP, "--format", form, "--output", "out") as process:
        process.send_signal(getattr(signal, name))
        assert process.wait() == status
    assert IS_WHOLE[form](out())


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("chrome", '"name": "f"'),
        ("chrome", '"ph": "E"'),
        ("chrome", "]}\n"),
        ("jsonl", '"return"'),
        ("html", "</pre>"),
        ("svg", "</svg>"),
        ("pretty", "returns"),
    ],
)
def test_a_signal_waits_for_the_printer(start, out, tmp_path, form, text):
    (tmp_path / "setup.py").write_text(SIGNAL_AFTER_A_WRITE.format(text=text))
    source = "local function f() end print('go') f() f()"
    with start(source, "--setup", "setup.py", "--summary", "--format", form, "--output", "out") as process:
        assert process.wait() == 143
        assert (out() + process.stderr.read()).count("calls      lines") == 1
    assert IS_WHOLE[form](out())


@pytest.mark.parametrize(
    ("name", "form", "source"),
    [
        ("SIGHUP", "html", WAIT),
        ("SIGQUIT", "svg", WAIT),
        ("SIGUSR1", "pretty", WAIT),
        ("SIGUSR2", "jsonl", WAIT),
        ("SIGALRM", "chrome", f"coroutine.wrap(function() {WAIT} end)()"),
        ("SIGXCPU", "chrome", "print('go') string.find(('a'):rep(9999), ('a-'):rep(9) .. 'b')"),
    ],
)
def test_a_signal_ends_a_wait_or_a_long_builtin(start, out, name, form, source):
    with start(source, "--format", form, "--output", "out") as process:
        process.send_signal(getattr(signal, name))
        assert process.wait() == -getattr(signal, name)
    assert IS_WHOLE[form](out())


def test_a_second_ctrl_c(start, out):
    source = f"pcall(function() {LOOP} end) print('caught') io.read()"
    with start(source, "--format", "chrome", "--output", "out") as process:
        process.send_signal(signal.SIGINT)
        assert process.stdout.readline() == "caught\n"
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
    assert spans_of(out())


def test_the_backlog_and_the_programs_files_lose_no_output(start, out):
    source = f"kept = io.open('out', 'w') kept:write('kept') io.stderr:write('note') {WAIT}"
    with start(source, "--format", "jsonl", "--last", "50") as process:
        process.send_signal(signal.SIGHUP)
        assert [event["text"] for event in events_of(process.stderr.read())] == ["note", "go\n"]
    assert out() == "kept"


def test_an_ignored_signal_stays_ignored(start):
    with start(WAIT, "--output", "out", shell="trap '' HUP;") as process:
        process.send_signal(signal.SIGHUP)
        process.stdin.close()
        assert process.wait() == 0


def test_a_stalled_reader_does_not_keep_the_process(start, tmp_path):
    (tmp_path / "setup.py").write_text(
        "from moonstep.tracing import signals\nsignals._GRACE = 0.1\ndef setup(lua): pass"
    )
    source = "print('go') io.stderr:write(('x'):rep(1e6))"
    with start(source, "--setup", "setup.py", "--format", "jsonl") as process:
        while "x" * 9 not in process.stderr.read(4096):
            assert process.poll() is None
        process.terminate()
        assert process.wait() == 143
