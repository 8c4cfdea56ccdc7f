"""Debian's LÖVE and Neovim do the same on Moonstep as on LuaJIT."""

import shutil
import sys
from pathlib import Path

from tests.support.c_modules import need, need_compiler, run
from tests.support.isolation import offline, on_a_screen

PROGRAMS = Path(__file__).with_name("programs")
RUN = [sys.executable, "-m", "moonstep", "run", "--exec"]


def agreed(setting, command, folder):
    """The exit code and the output, which are the same on both."""
    need_compiler()
    for program in (command[0], "unshare", *["xvfb-run"] * (setting is on_a_screen)):
        need(shutil.which(program), program)
    need(run(offline("true"))[0] == 0, "a network namespace")
    theirs, ours = (
        run(setting(*before, *command), folder, XDG_DATA_HOME=str(folder)) for before in ([], RUN)
    )
    assert ours[:2] == theirs[:2], ours[2]
    return ours[:2]


def test_the_example_game_paints_the_same_frame(tmp_path):
    game = shutil.copytree(Path(__file__).parents[3] / "examples" / "love", tmp_path / "game")
    (game / "main.lua").rename(game / "game.lua")
    shutil.copy(PROGRAMS / "screenshot.lua", game / "main.lua")
    status, printed = agreed(on_a_screen, ["love", game], tmp_path)
    assert (status, printed[:8]) == (0, "painted\t")


def test_loves_threads_work_and_fail(tmp_path):
    assert agreed(offline, ["love", PROGRAMS / "threads"], tmp_path) == (6, "sum\t338350\nlost\n")


def test_neovim_runs_timers_a_coroutine_and_its_api(tmp_path):
    shutil.copy(PROGRAMS / "editor.lua", tmp_path)
    status, printed = agreed(
        offline, ["nvim", "--headless", "--clean", "+luafile editor.lua", "+q!"], tmp_path
    )
    assert (status, printed.splitlines()[0]) == (0, '{ "FULL", "HALF", "NEW" }')
