"""No builtin reaches the system in a replay. The program finds them all itself, so a new one is tried too."""

import os
import pickle
import sys
import tempfile

import pytest

from interp.runtime.text import from_system
from interp.stdlib.modules import _BUNDLED
from tests.support.processes import outcome
from tests.support.replaying import Run, record_source, replay_of

EVERY_BUILTIN = """
    local pcall, type, pairs, tostring, sort, open = pcall, type, pairs, tostring, table.sort, io.open
    local unpack, out, getn = unpack or table.unpack, io.stdout, table.getn or rawlen
    local name = "exit 3"  -- of a file, and a command
    local found, names = {}, {}
    if package then package.path, package.cpath = "?", "?" end  -- so that no installed module is found
    local function add(prefix, library)
      for key, value in pairs(library) do
        if type(value) == "function" then
          found[prefix .. key] = value
          names[getn(names) + 1] = prefix .. key
        end
      end
    end
    for _, module in pairs{MODULES} do add(module .. ".", require(module)) end
    for key, library in pairs(_G) do
      if type(library) == "table" then add(key .. ".", library) end
    end
    add("file:", getmetatable(out).__index)
    sort(names)
    -- These end the program or change its globals. C libraries have tests of their own.
    for _, key in pairs{"os.exit", "_G.module", "_G.setfenv", "_G.loadlib", "package.loadlib"} do
      found[key] = nil
    end
    for i = 1, getn(names) do
      local file = open(name, "w+b")
      file:write("return 1 --\\n2\\n")
      file:seek("set")
      local samples = {
        {}, {name}, {name, "r"}, {name, "other"}, {"%p", {}}, {"*t"}, {"./?", "?"}, {0.001},
        {{year = 2001, month = 2, day = 3}}, {function() return file end, 1},
        {file, "*n"}, {file, "no"}, {file, "binary"}, {file},
      }
      local starts_children = names[i] == "os.execute" or names[i] == "io.popen"  -- which is slow
      for j = 1, starts_children and 2 or found[names[i]] and getn(samples) or 0 do
        local _, a, b = pcall(found[names[i]], unpack(samples[j]))
        out:write(names[i], " ", tostring(a), " ", tostring(b), "\\n")
      end
      pcall(file.close, file)
      os.remove(name)
      os.remove("other")
    end
""".replace("MODULES", ", ".join(map(repr, _BUNDLED)))

SYSTEM_MODULES = {
    "posix",
    "nt",
    "os",
    "time",
    "_locale",
    "io",
    "_io",
    "_socket",
    "_random",
    "_ctypes",
    "msvcrt",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def system_calls(action):
    """The functions of the system's that the interpreter calls meanwhile."""
    calls = set()

    def hear(frame, event, function):
        if event == "c_call":
            module, name = function.__module__, function.__name__
        elif event == "call":
            module, name, frame = frame.f_globals.get("__name__"), frame.f_code.co_name, frame.f_back
        else:
            return
        if module in SYSTEM_MODULES and frame.f_globals.get("__name__", "").startswith("interp."):
            calls.add(f"{frame.f_code.co_name} calls {name}")

    sys.setprofile(hear)
    try:
        action()
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize("version", ["5.0", "5.5", "jit"])
def test_every_builtin_replays_without_the_system(version):
    run = record_source(EVERY_BUILTIN, version)
    assert run.status == 0, run.stderr
    assert "lfs.currentdir " + from_system(os.getcwd()) in run.stdout
    replay = replay_of(run)
    assert system_calls(replay.run) <= {"from_system calls fsencode"}
    assert Run(replay.vm, 0).outcome == run.outcome


def test_a_plain_call_of_the_system_would_be_heard():
    heard = system_calls(lambda: record_source("os.time() os.getenv('HOME') os.remove('absent')"))
    assert {"<lambda> calls time", "_remove calls unlink"} <= heard


AUDITED = """
import pickle, sys
from types import SimpleNamespace
from interp.replay.replay import Replay
from interp.runtime.machine import Host

header, records = pickle.load(open("log", "rb"))
tape = SimpleNamespace(header=header, is_growing=False, read=lambda offset: records[offset:])
OWN = {"builtins.id", "sys._getframe", "compile", "exec", "import"}
OWN |= {"object.__getattr__", "object.__setattr__"}

def audit(event, arguments):
    if event not in OWN:
        frame = sys._getframe()
        while frame and "importlib" not in frame.f_code.co_filename:
            frame = frame.f_back
        if frame is None:
            events.append(event)

events = []
sys.addaudithook(audit)
status = Replay(tape, Host()).run()
open("log").close()
print("events:", status, *events)
"""


def test_a_replay_touches_no_file_socket_or_process(tmp_path):
    run = record_source(EVERY_BUILTIN + "os.execute('echo child') io.open('made', 'w'):write('x')")
    assert {"execute", "popen", "open", "source", "output"} <= {record[0] for record in run.records}
    os.remove("made")
    (tmp_path / "log").write_bytes(pickle.dumps((run.log.header, run.log.read(0))))
    before = sorted(os.listdir())
    status, output, errors = outcome([sys.executable, "-c", AUDITED])
    assert status == 0, errors
    # The one event shows that the hook hears.
    assert output.decode("latin-1").replace("\r", "") == (run.stdout + "events: 0 open\n").replace("\r", "")
    assert sorted(os.listdir()) == before
