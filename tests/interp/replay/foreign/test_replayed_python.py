"""What a Python host and its callbacks do is replayed without them."""

import io
import subprocess
import sys
from contextlib import suppress

import pytest

from interp.effects import log
from interp.effects.effects import Effects
from interp.effects.vocabulary import WORDS
from interp.replay.errors import EndOfLog
from interp.replay.replay import Replay
from moonstep import Lua, LuaError, LuaExit
from moonstep.setup_file import run_setup
from tests.support.replaying import assert_replays, quiet_host, record_steps


class Host:
    def __init__(self, version="5.4"):
        self.output = io.BytesIO()
        self.lua = Lua(version, stdout=self.output)

    @property
    def outside(self):
        return self.lua._bridge.vm.outside

    def replay(self):
        self.outside.log.is_growing = False
        return Replay(self.outside.log, quiet_host())

    def assert_replays(self):
        """Gives what it has printed."""
        self.lua.close()
        replay = self.replay()
        replay.run()
        assert replay.vm.host.stdout.getvalue() == self.output.getvalue()
        assert replay.player.records == self.outside.records
        return self.output.getvalue().decode()


@pytest.mark.parametrize("spare", [log._SPARE_OBJECTS, -(10**9)], ids=["usual", "forgetful"])
@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_a_host_whose_callbacks_call_back(monkeypatch, version, spare):
    host, calls, kept = Host(version), [], []
    lua = host.lua

    def each(table, function):
        calls.append("each")
        kept.append(table)
        return tuple(function(key, value) for key, value in table.items())

    def shielded(function):
        try:
            return function()
        except LuaError as error:
            return error.value
        except LuaExit as exit:
            return exit.status

    lua.globals().each = each
    lua.globals().settings = lua.table_from({"sizes": [1, 2], "token": object()}, recursive=True)
    lua.provide("game", {"shielded": shielded, "broken": lambda: {}["key"]})
    lua.listen()
    monkeypatch.setattr(log, "_SPARE_OBJECTS", spare)
    lua._bridge.boundary.log._limit = spare
    lua.execute("""
        local game = require "game"
        print(each({{n = 1}, {n = 2}}, function(i, item) return item.n * settings.sizes[i] end))
        print(pcall(game.broken))
        local odd = setmetatable({}, {__tostring = function() return "odd" end})
        print(pcall(each, {1}, function() error(odd) end))
        print(game.shielded(function() error({code = 5}) end).code, game.shielded(function() os.exit(9) end))
        print(settings.token)
    """)
    kept[0][2].n = lua.eval("function(...) print(select('#', ...), ...) end")
    kept[0][2].n(len(kept[0]), lua.globals().settings.token, lua.require("game").broken)
    with pytest.raises(LuaError):
        lua.execute("x = = 1")
    lines = host.assert_replays().splitlines()
    assert (lines[0], lines[2:4], lines[5][:4]) == ("1\t4", ["false\todd", "5\t9"], "3\t2\t")
    assert "KeyError: 'key'" in lines[1] and calls == ["each", "each"]


def test_a_callback_that_python_interrupts_ends_the_recording():
    def interrupted():
        raise KeyboardInterrupt

    host = Host()
    host.lua.listen()
    with host.lua, suppress(KeyboardInterrupt):
        host.lua.execute("print 'before' ;(...)()", interrupted)
    replay = host.replay()
    with pytest.raises(EndOfLog, match="since Python has raised KeyboardInterrupt"):
        replay.run()
    assert replay.vm.host.stdout.getvalue() == b"before\n"


def test_it_is_too_late_to_record_once_lua_has_run():
    host = Host()
    with host.lua:
        host.lua.execute("x = 1")
        host.lua.listen()
        assert not host.outside.is_logged


def test_a_host_that_never_listens_imports_nothing_of_recording():
    source = "import sys, moonstep; moonstep.Lua().execute('x = 1'); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", source], capture_output=True, text=True, check=True
    ).stdout
    assert "interp.effects" in modules and "msgpack" not in modules and "interp.replay" not in modules


@pytest.mark.parametrize(
    ("ending", "status", "printed"),
    [("pass", 0, "set up\n42\n"), ("raise SystemExit(4)", 4, "set up\n"), ("1 / 0", 1, "set up\n")],
)
def test_a_setup_file(tmp_path, monkeypatch, ending, status, printed):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "stubs.py").write_text(
        "def setup(lua):\n"
        "    lua.globals().twice = lambda function: function() * 2\n"
        "    lua.execute('print \"set up\"')\n"
        f"    {ending}\n"
    )
    run = record_steps(
        lambda program: (
            run_setup(program, str(tmp_path / "stubs.py"))
            and program.run_string("print(twice(function() return 21 end))", "=test")
        )
    )
    assert (run.status, assert_replays(run)) == (status, printed)
    assert ("ZeroDivisionError" in run.stderr) == (status == 1)


def test_a_recording_cannot_pass_a_builtin_off_as_a_harmless_one():
    host = Host()
    with host.lua:
        host.lua.listen()
        remove = host.lua.eval("os.remove")._value
        host.lua._bridge.boundary.log.made("rename", (remove, "math.abs"), None)
    replay = host.replay()
    replay.run()
    assert replay.vm.globals.get("os").get("remove").name == "os.remove"


def test_every_effect_has_a_number():
    helpers = {"catch", "panic", "end_traversal", "function_of", "userdata_of"}
    methods = {name for name in dir(Effects) if name[0] != "_" and callable(getattr(Effects, name))}
    assert methods - helpers == {word.method for word in WORDS.values()}
