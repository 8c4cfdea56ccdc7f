"""The options that keep a trace readable, and its exports."""

import json
import re
import xml.etree.ElementTree as ElementTree
from html import unescape

import pytest

from tests.moonstep.tracing.test_command import DEMO, ROOT, events_of, moonstep, posix_only, spans_of
from tests.support.terminals import on_terminal

LOOPS = {
    "for": "for _ = 1, 40 do\nf()\nend",
    "one line": "for _ = 1, 40 do f() end",
    "iterator": "for _ in ('x'):rep(40):gmatch('.') do\nf()\nend",
    "while": "while n < 40 do\nf()\nend",
    "repeat": "repeat\nf()\nuntil n == 40",
    "goto": "::top::\nf()\nif n < 20 then goto top end\nif n < 40 then goto top end",
    "break": "for _ = 1, 99 do\nf()\nif n == 40 then break end\nend",
    "error": "pcall(function() for _ = 1, 99 do\nf()\nassert(n < 40)\nend end)",
    "uncaught": "for _ = 1, 99 do\nf()\nassert(n < 40)\nend",
    "shared head": "for i = 1, 40 do\nwhile n < i do\nf()\nend\nend",
    "generator": "local y = coroutine.yield\nfor _ in coroutine.wrap(function() while n < 40 do y(1) end end)"
    " do f() end",
}


@pytest.fixture
def trace(tmp_path):
    def run(source, *options):
        (tmp_path / "t.lua").write_text(source, encoding="utf-8")
        return moonstep("trace", *options, "t.lua", cwd=tmp_path)

    return run


@pytest.mark.parametrize("loop", LOOPS)
def test_a_fold_accounts_for_all_it_leaves_out(trace, loop):
    source = f"local n = 0\nlocal function f() n = n + 1 end\n{LOOPS[loop]}\nprint('end')"
    whole, folded = (events_of(trace(source, "--format", "jsonl", "--fold", n).stderr) for n in "03")
    [fold] = [event for event in folded if event["event"] == "fold"]
    at = folded.index(fold)
    assert folded[:at] + folded[at + 1 :] == whole[:at] + whole[at + fold["events"] :]
    calls = [event for event in folded if event["event"] == "call" and event["name"] == "f"]
    assert len(calls) + fold["passes"] == 40
    assert "40" in [event.get("new") for event in folded]


def test_a_fold_keeps_output_in_order_and_the_error_that_ends_it(trace):
    run = trace("for i = 1, 30 do\nprint(i)\nassert(i < 30)\nend")
    assert re.findall(r"out  » (\d+)", run.stderr) == run.stdout.split() == [str(i) for i in range(1, 31)]
    assert "folded\n   3  assert(i < 30)\n      ✗ uncaught error" in run.stderr


def test_only_passes_with_something_to_show_count_towards_a_fold(trace):
    shown = trace(
        "local function f() end\nfor i = 1, 300 do\nif i % 100 == 0 then f() end\nend", "--calls"
    ).stderr
    assert shown.count("┌ f()") == 3
    assert "folded" not in shown


def test_a_watch_follows_its_changes_and_makes_none(trace):
    source = """
        local t = { n = 0 }
        function bump(t) t.n = t.n + 1 return t.n end
        bump(t) bump(t)
        print(t.n)
    """
    run = trace(source, "--format", "jsonl", "--watch", "bump(t) * 10", "--watch", "{t.n}")
    seen = [event["new"] for event in events_of(run.stderr) if event["event"] == "watch"]
    assert seen == ["{0}", "10", "20", "{1}", "30", "{2}"]
    assert run.stdout == "2\n"


def test_a_watch_that_shows_nothing_says_why(trace):
    shown = trace("local a = 1\nreturn", "--watch", "a", "--watch", "b.c").stderr
    assert "? a = 1\n" in shown
    assert shown.endswith("the watch 'b.c' showed nothing: attempt to index a nil value (global 'b')\n")


def test_last_shows_only_what_led_to_an_uncaught_error(trace):
    source = "io.stderr:write('note') pcall(error) for i = 1, 99 do\nassert(i < {})\nend"
    whole, last = (
        events_of(trace(source.format(50), "--format", "jsonl", *o).stderr) for o in ([], ["--last", "4"])
    )
    fatal = max(index for index, event in enumerate(whole) if event["event"] == "error")
    assert last[0]["text"] == "note"
    assert last[1:] == whole[fatal - 4 :]
    assert trace(source.format(100), "--last", "4").stderr == "note"


def test_the_summary_counts_calls_and_tells_each_fate(trace):
    source = """local function f() coroutine.yield() end
        local function bad() error("no", 0) end
        local function good() return 7 end
        local create, resume = coroutine.create, coroutine.resume
        create(f) resume(create(f)) resume(create(bad)) resume(create(good))
        local held = create(f) resume(held) coroutine.close(held)
        for _ = 1, 20 do resume(create(good)) end create(f)
    """
    shown = trace(source, "--summary", "--last", "0").stderr
    assert "\n       21         21  good t.lua:3\n" in shown
    assert re.findall(r"coroutine#[1-5]\b.*: (.*)", shown) == [
        "never started", "left suspended at t.lua:1", 'failed "no"', "returned 7", "closed",
    ]  # fmt: skip
    assert shown.endswith("and 6 more: 5 returned, 1 unfinished\n")


def test_times_add_up(trace):
    source = """
        local function down(n) if n > 0 then down(n - 1) else error() end end
        local function outer() pcall(down, 50) end
        outer() outer()
    """
    rows = re.findall(r"([\d.]+) +([\d.]+)  (\w+)", trace(source, "--time", "--last", "0").stderr)
    own, total = ({row[2]: float(row[column]) for row in rows} for column in (0, 1))
    assert total["down"] == own["down"] > 0
    assert total["outer"] == pytest.approx(own["outer"] + own["down"], abs=0.02)
    assert total["main"] == pytest.approx(sum(own.values()), abs=0.03)


def test_chrome_has_real_times_only_on_request():
    steps, timed = (moonstep("trace", "--format", "chrome", *o, DEMO).stderr for o in ([], ["--time"]))
    assert spans_of(steps) == spans_of(timed)
    steps, timed = (
        [record["ts"] for record in json.loads(text)["traceEvents"][1:]] for text in (steps, timed)
    )
    assert timed == sorted(timed) != steps
    assert all(type(step) is int for step in steps)


def test_exports_hold_the_trace_as_text(trace, tmp_path):
    source = 'local s = "</pre><script>&amp;\\1" -- \x02]]>\nprint(s)'
    plain = trace(source).stderr
    for name in ("t.html", "t.svg"):
        assert trace(source, "--output", name).stderr == ""
    page, picture = ((tmp_path / name).read_text(encoding="utf-8") for name in ("t.html", "t.svg"))
    assert unescape(re.sub(r"<.*?>", "", page.split("<pre>\n")[1])).rstrip() == plain.rstrip()
    rows = ElementTree.fromstring(picture).findall("{*}text")
    assert "".join(text for row in rows for text in row.itertext()).replace(" ", "") == "".join(plain.split())
    assert re.findall(r"<script|url\(|https?:[^\"]*", page + picture) == ["http://www.w3.org/2000/svg"]


def test_the_readmes_picture_is_current(tmp_path):
    moonstep("trace", "--output", tmp_path / "t.svg", "examples/demo.lua")
    assert (tmp_path / "t.svg").read_text("utf-8") == (ROOT / "docs/images/trace.svg").read_text("utf-8")


@posix_only
def test_progress_shows_on_a_terminal_and_makes_way(tmp_path):
    (tmp_path / "t.lua").write_text(
        "local stop = os.clock() + 0.8 while os.clock() < stop do end print('done')"
    )
    shown = on_terminal("trace", "--output", "out", "t.lua", cwd=tmp_path)
    assert re.fullmatch(r"(tracing: [\d,]+ events in \d+ s\r)+ +\rdone\n", shown)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--watch", "1 +"], "cannot watch '1 +': unexpected symbol"),
        (["--watch", ""], "needs an expression"),
        (["--format", "svg"], "needs --output"),
        (["--format", "jsonl", "--summary"], "needs --output"),
        (["--last", "1", "--fold", "1"], "not allowed with"),
    ],
)
def test_bad_options_are_named(trace, options, message):
    run = trace("print(1)", *options)
    assert message in run.stderr
    assert (run.stdout, bool(run.returncode)) == ("", True)
