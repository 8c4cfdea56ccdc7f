"""`moonstep trace` as a real process. NAME.txt is the stderr of `moonstep trace NAME.lua` in golden/."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from rich.cells import cell_len

from tests.support.terminals import COLOUR, MOONSTEP, ROOT, environment, moonstep, on_terminal

GOLDEN = Path(__file__).parent / "golden"
DEMO = ROOT / "examples" / "demo.lua"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, terminals or file names")


@pytest.fixture
def trace(tmp_path):
    def run(source, *options, name="t.lua", **variables):
        (tmp_path / name).write_text(source, encoding="utf-8")
        return moonstep("trace", *options, name, cwd=tmp_path, **variables)

    return run


def events_of(text):
    header, *events = map(json.loads, text.splitlines())
    assert (header["event"], header["format"]) == ("start", 1)
    for event in events:
        assert list(event)[:6] == ["event", "step", "thread", "depth", "source", "line"]
    return events


def spans_of(text):
    """Each span's track and name, in the order that they end."""
    stacks, spans = {}, []
    for record in json.loads(text)["traceEvents"]:
        if record["ph"] == "B":
            stacks.setdefault(record["tid"], []).append(record["name"])
        elif record["ph"] == "E":
            assert stacks[record["tid"]].pop() == record["name"]
            spans.append((record["tid"], record["name"]))
    assert not any(stacks.values())
    return spans


READERS = {"jsonl": events_of, "chrome": spans_of}


@pytest.mark.parametrize("script", sorted(GOLDEN.glob("*.lua")), ids=lambda path: path.stem)
def test_golden(script):
    traced, plain = moonstep("trace", script.name, cwd=GOLDEN), moonstep("run", script.name, cwd=GOLDEN)
    assert traced.stderr == script.with_suffix(".txt").read_text(encoding="utf-8")
    assert (traced.stdout, traced.returncode) == (plain.stdout, plain.returncode)


def test_the_manual_quotes_the_demo():
    manual = (ROOT / "docs" / "tracing.md").read_text(encoding="utf-8")
    sample = re.search(r"demo.lua`:\n\n```\n(.*?)```", manual, re.DOTALL)[1]
    assert sample in moonstep("trace", "examples/demo.lua").stderr


def test_jsonl_has_every_kind_of_event_and_is_the_same_each_time():
    first, second = (moonstep("trace", "--format", "jsonl", DEMO).stderr for _ in range(2))
    assert first == second
    kinds = {event["event"] for event in events_of(first)}
    assert kinds == {"line", "call", "return", "write", "error", "catch", "resume", "yield", "output"}


def test_chrome_ends_spans_at_errors_and_tail_calls(trace):
    source = """
        local function fail() error("x") end
        local function hop() return fail() end
        local function body() coroutine.yield() end
        pcall(hop) coroutine.wrap(body)()
    """
    spans = spans_of(trace(source, "--format", "chrome", "--builtins").stderr)
    assert spans[:4] == [(0, "hop"), (0, "error"), (0, "fail"), (0, "pcall")]
    assert spans[-2:] == [(1, "coroutine.yield"), (1, "body")]


@pytest.mark.parametrize("form", READERS)
@pytest.mark.parametrize(
    ("ending", "status"), [("error('x')", 1), ("coroutine.wrap(function() os.exit(3, true) end)()", 3)]
)
def test_json_is_whole_however_the_program_ends(trace, form, ending, status):
    run = trace(f"io.stderr:write('noise\\255') io.write('out') {ending}", "--format", form)
    assert (run.stdout, run.returncode) == ("out", status)
    assert READERS[form](run.stderr)


@posix_only
@pytest.mark.parametrize("passes", ["0", "5"])
def test_a_reader_that_leaves_ends_the_run(tmp_path, passes):
    (tmp_path / "t.lua").write_text("while true do pcall(function() local x = 1 end) end")
    command = [*MOONSTEP, "trace", "--fold", passes, "t.lua"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        process.stderr.close()
        assert process.wait() == 141


def test_with_a_file_the_programs_streams_are_its_own(tmp_path):
    (tmp_path / "t.lua").write_text("io.stderr:write('note') print(...)")
    run = moonstep("trace", "--output", "out", "t.lua", "--format", "--", "x", cwd=tmp_path)
    assert (run.stdout, run.stderr) == ("--format\t--\tx\n", "note")
    assert " err  » note\n" in (tmp_path / "out").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "names"),
    [
        (["--depth", "2"], {"main chunk", "pay"}),
        (["--include", "che*"], {"check"}),
        (["--include", "demo.lua", "--exclude", "[cfm]*"], {"pay", "apologise"}),
    ],
)
def test_filters(options, names):
    run = moonstep("trace", "--format", "jsonl", "--calls", *options, "examples/demo.lua")
    events = events_of(run.stderr)
    assert {e["name"] for e in events if e["event"] == "call" and e["thread"] == 0} == names
    assert not [event for event in events if event["event"] in ("line", "write")]
    assert "".join(event["text"] for event in events if event["event"] == "output") == run.stdout


@posix_only
@pytest.mark.parametrize("variables", [{}, {"FORCE_COLOR": "1"}])
def test_escapes_and_markup_stay_text(trace, variables):
    source = 'local s = "[red]\x1b[2J\\155" -- \x1b]0;x\x07\nprint("\\27[31m[/bold]")\nerror("\\27[5m")'
    shown = trace(source, name="\x1b[1m[b].lua", **variables).stderr
    assert ("\x1b" in shown) == bool(variables)
    shown = re.sub(COLOUR, "", shown)
    assert shown.replace("\n", "").isprintable()
    for text in (r"── \027[1m[b].lua", r's = "[red]\027[2J\155"', r"» \027[31m[/bold]", r"\027]0;x\007"):
        assert text in shown


def test_deep_calls_and_wide_text_fit(trace):
    source = f"""
        local function down(n, text) -- {"long " * 30}
          if n == 0 then print(text) error(text) end -- {"宽" * 60}
          down(n - 1, text)
        end
        pcall(coroutine.wrap(down), 30, ("宽"):rep(100))
    """
    shown = trace(source).stderr
    assert max(map(cell_len, shown.splitlines())) == 80
    assert "32… " in shown


def test_a_stream_without_unicode_gets_ascii():
    shown = moonstep("trace", DEMO, PYTHONIOENCODING="ascii").stderr
    assert shown.isascii()
    assert "| . upvalue balance: 10 > 6" in shown


@posix_only
def test_a_terminal_gets_colour_unless_it_declines_and_sees_output_once():
    coloured, piped = on_terminal("trace", "examples/demo.lua"), moonstep("trace", "examples/demo.lua").stderr
    assert "\x1b[35mlocal\x1b[0m" in coloured
    assert re.sub(COLOUR, "", coloured) == on_terminal("trace", "examples/demo.lua", NO_COLOR="1") == piped


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--output", "t.lua"], "would overwrite the script"),
        (["--output", "absent/out"], "cannot write the trace to absent/out"),
        (["--lua", "6"], "unknown Lua version"),
        (["--depth", "0"], "not a number from 1 up"),
        (["absent.lua"], "cannot open absent.lua"),
    ],
)
def test_bad_input_is_named(trace, tmp_path, options, message):
    run = trace("print(1)", *options)
    assert message in run.stderr
    assert (run.stdout, bool(run.returncode)) == ("", True)
    assert (tmp_path / "t.lua").read_text() == "print(1)"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_disk_leaves_the_program_alone(trace):
    run = trace("print(1) print(2)", "--output", "/dev/full")
    assert (run.stdout, run.returncode) == ("1\n2\n", 1)
    assert run.stderr == "moonstep: cannot write the trace to /dev/full: No space left on device\n"
