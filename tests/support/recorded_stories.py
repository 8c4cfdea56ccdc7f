"""Three real failures, each recorded by `moonstep record`. Their sources are then removed.

Import the fixtures that you need into a test module. A process makes each recording once.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

from tests.support import runners
from tests.support.c_modules import need, need_compiler, run
from tests.support.isolation import offline
from tests.support.recordings import MOONSTEP

# Some throw shows a zero in all but one run in 10^15, but no two runs agree on which.
DICE = {
    "dice.lua": """
        local dice = {}
        function dice.roll()
          local source = assert(io.open("/dev/urandom", "rb"))
          local face = source:read(1):byte() % 6  --@bug
          source:close()
          return face
        end
        return dice
    """,
    "dice_spec.lua": """
        local dice = require "dice"
        describe("a die", function()
          it("shows a number", function() assert.is_number(dice.roll()) end)
          it("shows one to six", function()
            for throw = 1, 200 do
              local face = dice.roll()  --@roll
              if face < 1 then
                error("throw " .. throw .. " shows " .. face)  --@fails
              end
            end
          end)
        end)
    """,
}

EXCHANGE = {
    "exchange.lua": """
        local socket = require "socket"
        local server = assert(socket.bind("127.0.0.1", 0))
        local _, port = server:getsockname()
        local client = assert(socket.connect("127.0.0.1", port))
        local peer = assert(server:accept())
        assert(client:send("price of tea\\n"))
        local request = assert(peer:receive())  --@request
        assert(peer:send(request:upper() .. ": unknown\\n"))
        local reply = assert(client:receive())  --@reply
        print("port " .. port .. " says " .. reply)
        local price = tonumber(reply:match ": (.*)")  --@bug
        print(price * 2)  --@fails
    """,
}

GAME = {
    "game/conf.lua": """
        function love.conf(t)
          t.modules.window, t.modules.graphics, t.modules.audio = false, false, false
        end
    """,
    "game/main.lua": """
        local ship = { x = 0, target = { x = 100 } }
        local frames, lost_at = 0, love.math.random(10, 30)
        function love.update(dt)
          frames = frames + 1
          ship.x = ship.x + (ship.target.x - ship.x) * dt  --@fails
          if frames == lost_at then
            print("frame " .. frames .. " at " .. ship.x)
            ship.target = nil  --@bug
          end
        end
    """,
}


@dataclass
class RecordedStory:
    path: Path  # alone in its folder
    sources: dict[str, str]  # by relative path
    outcome: tuple[int, str, str]  # the exit code, stdout and stderr of the recorded run

    def place(self, mark):
        """The file and the line that has `--@mark`."""
        for name, text in self.sources.items():
            for number, line in enumerate(text.splitlines(), 1):
                if line.endswith(f"--@{mark}"):
                    return name, number
        raise KeyError(mark)


_MADE = {}


def _recorded(factory, name, files, *arguments):
    if name not in _MADE:
        need_compiler()
        need(shutil.which("unshare") and run(offline("true"))[0] == 0, "a network namespace")
        project, path = factory.mktemp("project"), factory.mktemp("empty") / f"{name}.moonrec"
        sources = {file: dedent(text).lstrip("\n") for file, text in files.items()}
        for file, text in sources.items():
            (project / file).parent.mkdir(exist_ok=True)
            (project / file).write_text(text)
        command = offline(*MOONSTEP, "record", "--output", path, *arguments)
        _MADE[name] = RecordedStory(path, sources, run(command, project, XDG_DATA_HOME=str(project)))
        shutil.rmtree(project)
    return _MADE[name]


@pytest.fixture
def busted_story(tmp_path_factory):
    runners.needs("busted", "5.4")
    return _recorded(tmp_path_factory, "busted", DICE, "--lua", "5.4", runners.BUSTED, "dice_spec.lua")


@pytest.fixture
def socket_story(tmp_path_factory):
    runners.needs("socket", "5.4")
    return _recorded(tmp_path_factory, "socket", EXCHANGE, "--lua", "5.4", "exchange.lua")


@pytest.fixture
def love_story(tmp_path_factory):
    need(shutil.which("love"), "love")
    return _recorded(tmp_path_factory, "love", GAME, "--exec", "love", "game")
