"""Runs that use C are recorded, and replayed in a process that can load none."""

import socket
import sys
from pathlib import Path
from threading import Thread

import pytest

from tests.support.c_modules import SOURCES, api_path, host_program, need, need_compiler, run

_COMMAND = "import sys; {}; from moonstep.cli import main; sys.exit(main())"
_WITHOUT_C = "sys.modules.update(dict.fromkeys(['ctypes', 'cffi', 'interp.capi']))"
# The list of handles is then cut down every few effects, and not only after hundreds.
_FORGETFUL = "import interp.effects.log as log; log._SPARE_OBJECTS = 0"


def moonstep(*arguments, cwd, before="pass", **variables):
    return run([sys.executable, "-c", _COMMAND.format(before), *map(str, arguments)], cwd, **variables)


@pytest.fixture
def twice(tmp_path):
    """Gives the exit code and the output, which the replay must have too."""
    need_compiler()

    def record_and_replay(*arguments, cwd=tmp_path, **options):
        saved, empty = tmp_path / "run.moonrec", tmp_path / "empty"
        empty.mkdir()
        live = moonstep("record", "--output", saved, *arguments, cwd=cwd, **options)
        need("' not found:" not in live[2], f"a module: {live[2][:100]}")
        status, *printed = moonstep("replay", saved, cwd=empty, before=_WITHOUT_C)
        assert (status, *printed) == (128 - live[0] if live[0] < 0 else live[0], *live[1:])
        assert not list(empty.iterdir())
        return status, *printed

    return record_and_replay


@pytest.mark.parametrize(("version", "before"), [("5.1", "pass"), ("5.4", _FORGETFUL)], ids=["5.1", "5.4"])
def test_every_function_of_the_api(twice, version, before):
    status, printed, errors = twice(
        "--lua", version, "calls.lua", cwd=SOURCES, before=before, LUA_CPATH=api_path(version)
    )
    assert (status, errors) == (0, "")
    assert "from Lua, from C, from printf" in printed and printed.endswith("at the end\t1\n")


def test_debians_modules_and_a_peer_that_hears_once(twice):
    heard = []
    with socket.create_server(("127.0.0.1", 0)) as server:

        def answer():
            with server.accept()[0] as peer:
                heard.append(peer.makefile().readline())
                peer.sendall(b"caf\xe9\n")

        Thread(target=answer, daemon=True).start()
        scripts = Path(SOURCES).with_name("modules")
        source = f"""
            for _, name in ipairs{{"lpeg", "cjson", "lfs"}} do dofile("{scripts}/with_" .. name .. ".lua") end
            local client = assert(require("socket").connect("127.0.0.1", {server.getsockname()[1]}))
            client:send "hello\\n"
            print(client:receive())
        """
        status, printed, _ = twice("-e", source)
        assert (status, printed.splitlines()[-1], heard) == (0, "caf\xe9\tnil\tnil", ["hello\n"])
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_values_keep_every_bit_and_finalizers_their_turn(twice):
    source = """
        local api = require "api"
        local values = {0.0, -0.0, 0.1, 1e300, 1/0, 0/0, 2^-1074, -33, 255, 65536, 1 << 32, math.mininteger,
                        "\\0\\255", ("x"):rep(32), ("\\200"):rep(300), ("x"):rep(70000), true, false}
        for _, value in ipairs{api.call(table.unpack, values)} do print(("%q"):format(value)) end
        local made = 0
        function on_finalize(n) if n % 1000 == 0 then print(n, made) end end
        local function make(n) made = n api.box(n) if n < 4000 then return make(n + 1) end end
        make(1)
        print "made"
        pcall(api.call, api.crash, false)
    """
    status, printed, errors = twice("-e", source, LUA_CPATH=api_path("5.4"))
    assert "-0x0p+0\n" in printed and "\n1000\t" in printed.partition("made")[0]
    assert (status, errors[:57]) == (139, "moonstep: the C function 'api.crash' crashed with SIGSEGV")


@pytest.mark.parametrize(
    ("ending", "status"), [("error 'late'", 3), ("os.exit(7, true)", 7)], ids=["error", "exit"]
)
def test_a_host(twice, tmp_path, ending, status):
    (tmp_path / "main.lua").write_text(f"""
        kept = setmetatable({{}}, {{__gc = function() host.say "closing" end}})
        function update(frame)
          host.say(frame .. " " .. tostring(kept))
          if frame == 3 then {ending} end
          return true
        end
    """)
    ended, printed, _ = twice("--exec", host_program("5.4"), "main.lua", ALL_LIBRARIES="1")
    assert (ended, printed.count("table: "), printed.splitlines()[-1]) == (status, 3, "host: closing")


def test_a_trace_of_the_recording_has_the_same_frames_and_catchers(tmp_path):
    (tmp_path / "main.lua").write_text("""
        local api = require "api"
        api.pcall(function(message) return message end, api.call, function() api.fail(1) end)
        print(api.drive(function(n) return api.yield(0, n) end))
    """)
    options, path = ("trace", "--builtins", "--format", "jsonl", "--output"), api_path("5.4")
    moonstep(*options, "live.jsonl", "main.lua", cwd=tmp_path, LUA_CPATH=path)
    moonstep("record", "--output", "main.moonrec", "main.lua", cwd=tmp_path, LUA_CPATH=path)
    moonstep(*options, "again.jsonl", "--replay", "main.moonrec", cwd=tmp_path, before=_WITHOUT_C)
    live = (tmp_path / "live.jsonl").read_text()
    assert '"api.fail"' in live and '"lua_pcall"' in live
    assert (tmp_path / "again.jsonl").read_text().splitlines()[1:] == live.splitlines()[1:]
