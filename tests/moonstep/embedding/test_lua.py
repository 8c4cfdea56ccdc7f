import contextlib
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from moonstep import Lua


def on_another_thread(action):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(action).result()


def test_text_and_binary_streams():
    code = "local s = io.read() io.write(s:sub(1, 1)) io.write(s:sub(2), '\\255') io.stderr:write(#s)"
    text, data, errors = io.StringIO(), io.BytesIO(), io.StringIO()
    with Lua(stdin=io.BytesIO("é\n".encode()), stdout=text, stderr=errors) as lua:
        lua.execute(code)
    with Lua(stdin=io.StringIO("é\n"), stdout=data, stderr=errors) as lua:
        lua.execute(code)
    assert (text.getvalue(), data.getvalue(), errors.getvalue()) == ("é\udcff", b"\xc3\xa9\xff", "22")


def test_a_closed_stream_is_a_failure_of_the_file():
    stream = io.StringIO()
    stream.close()
    assert Lua(stdout=stream).eval("io.write('x')")[:2] == (None, "Bad file descriptor")


def test_output_follows_sys_stdout():
    lua = Lua()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        lua.execute("print(1) os.execute('echo 2')")
    assert output.getvalue().split() == ["1", "2"]


def test_output_keeps_its_order_in_a_pipe():
    code = (
        r"import moonstep; print(end='a'); moonstep.Lua().execute('io.write(...)', b'\xff'); print(end='c')"
    )
    assert subprocess.check_output([sys.executable, "-c", code]) == b"a\xffc"


def test_a_second_thread_is_refused_while_lua_runs():
    lua = Lua()
    message = lua.eval("select(2, pcall(...))", lambda: on_another_thread(lambda: lua.eval("1")))
    assert "in use by the thread 'MainThread'" in message
    assert on_another_thread(lambda: lua.eval("1")) == 1


def test_a_suspended_coroutine_ties_the_interpreter_to_its_thread():
    lua = Lua()
    step = lua.eval("coroutine.wrap(function() coroutine.yield(1) return 2 end)")
    assert step() == 1
    with pytest.raises(RuntimeError, match="suspended coroutines"):
        on_another_thread(step)
    assert step() == 2
    assert on_another_thread(lambda: lua.eval("3")) == 3


def test_interpreters_run_side_by_side():
    def work(version):
        code = "local function f(n) if n == 0 then return 0 end return one() + f(n - 1) end return f(3000)"
        lua = Lua(version)
        lua.globals().one = lambda: 1
        return lua.execute(code)

    limit = sys.getrecursionlimit()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, ["5.1", "5.3", "5.5"])) == [3000] * 3
    assert sys.getrecursionlimit() == limit


def test_closing_finalizes_and_flushes(tmp_path):
    path, finalized = tmp_path / "out.txt", []
    with Lua() as lua:
        kept = lua.eval("setmetatable({}, {__gc = ...})", finalized.append)
        lua.execute("file = io.open(..., 'w') file:write('data')", str(path))
        assert "while it runs" in lua.eval("select(2, pcall(...))", lua.close)
    lua.close()
    assert (finalized, path.read_text()) == ([kept], "data")
    with pytest.raises(RuntimeError, match="closed"):
        kept["x"]


def test_a_trace_tells_of_callbacks_and_output_until_it_ends():
    lua, events = Lua(stdout=io.StringIO()), []
    lua.globals().twice = lambda n: 2 * n
    with lua.trace(events.append, builtins=True):
        lua.execute("print(twice(2))", name="=t")
    lua.execute("print(0)")
    told = [(event["event"], event.get("name", event.get("text"))) for event in events[1:-1]]
    assert told == [
        ("line", None),
        ("call", "twice"),
        ("return", "twice"),
        ("call", "print"),
        ("output", "4\n"),
        ("return", "print"),
    ]
    assert {(event["source"], event["line"]) for event in events} == {("t", 1)}


def test_the_hosts_own_operations_are_no_calls_in_a_trace():
    lua, events = Lua(), []
    with lua.trace(events.append, builtins=True):
        lua.globals().x = 1
    assert events == []


def test_a_failing_listener_does_not_disturb_the_program():
    lua = Lua()
    with pytest.raises(RuntimeError, match="listener"), lua.trace(lambda _: lua.eval("1")):
        lua.execute("ok = pcall(function() end)")
    assert lua.globals().ok is True
