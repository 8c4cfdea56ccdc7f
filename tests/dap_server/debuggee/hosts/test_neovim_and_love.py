"""Debian's Neovim and LÖVE, through the adapter, in a network that has only loopback."""

import os
import shutil
import sys
import zipfile
from contextlib import contextmanager

from tests.dap_server.debuggee.targets.test_input import Terminal
from tests.support.c_modules import host_program, need, need_compiler
from tests.support.isolation import offline, on_a_screen

ADAPTER = [sys.executable, "-m", "moonstep", "dap"]
PLUGIN = """
    local ticks = 0                                  --@first
    local counting = coroutine.wrap(function()
      for word in ("one two three"):gmatch "%a+" do
        vim.api.nvim_buf_set_lines(0, -1, -1, true, { word })   --@append
        coroutine.yield()
      end
    end)
    local timer = vim.loop.new_timer()
    timer:start(0, 5, vim.schedule_wrap(function()
      ticks = ticks + 1                              --@tick
      if ticks <= 3 then
        counting()
      elseif ticks == 4 then
        timer:stop()
        vim.defer_fn(function() vim.cmd "cquit 5" end, 10)
        local missing
        return missing.field                         --@crash
      end
    end))
"""
GAME = """
    local ball = require "ball"
    local frame = 0                                  --@first
    function love.load()
      love.thread.newThread("mixer.lua"):start(21)
      ball.speed = love.thread.getChannel("speed"):demand()
    end
    function love.update()
      frame = frame + 1                              --@update
      if frame == 2 then
        for i = 1, 260000 do ball.x = i end          -- more than "auto" would keep
      elseif frame == 3 then
        ball.colour = nil                            --@spoil
      end
    end
    function love.draw()
      if frame == 8 then
        love.graphics.setColor(ball.colour[1], 0, 0) --@crash
      end
    end
"""


def need_programs(*names):
    need_compiler()
    for name in (*names, "unshare"):
        need(shutil.which(name), name)


def neovim(folder):
    need_programs("nvim")
    homes = {f"XDG_{kind}_HOME": str(folder / "home") for kind in ("CACHE", "DATA", "STATE")}
    return ["nvim", "--clean", "-n", "--cmd", "set rtp+=.", "-c", "lua require 'plugin'"], homes


def test_a_plugin_with_timers_and_a_coroutine(new_editor, tmp_path):
    command, environment = neovim(tmp_path)
    run = new_editor(offline(*ADAPTER))
    run.write("lua/plugin.lua", PLUGIN)
    run.initialize()
    run.launch_host([*command, "--headless"], "append", env=environment, stopOnEntry=True, record=True)
    assert [run.wait(), run.resume(), run.resume()] == ["first", "append", "append"]
    assert [each["name"] for each in run.threads()] == ["main", "coroutine 1 (running)"]
    assert run.console("vim.api.nvim_buf_get_lines(0, 0, -1, true)") == '{"", "one"}'
    run.break_at("tick")
    assert (run.move("reverseContinue"), run.watch("ticks")) == ("tick", "1")
    run.set_breakpoints(tmp_path / "lua/plugin.lua", [])
    assert (run.resume(), run.stop["reason"], run.watch("ticks")) == ("crash", "exception", "4")
    assert (run.resume(), run.exit_code) == ("ended", 5)


@contextmanager
def in_terminal(editor, command, mark, environment):
    editor.initialize(supportsRunInTerminalRequest=True)
    attributes = {"runtimeExecutable": command[0], "args": command[1:], "cwd": str(editor.folder)}
    attributes |= {"env": {**environment, "TERM": "xterm"}, "console": "integratedTerminal"}
    launching = editor.client.send("launch", attributes)
    request = editor.client.take(lambda m: m.get("command") == "runInTerminal")
    terminal = Terminal(request)
    try:
        editor.client.answer(request)
        editor.configure(launching, mark)
        yield terminal
    finally:
        terminal.close()


def test_neovim_has_its_screen_in_a_terminal(editor, tmp_path):
    command, environment = neovim(tmp_path)
    editor.write("lua/plugin.lua", "function greet()\n  return 'from ' .. 'Lua' --@greet\nend")
    with in_terminal(editor, offline(*command), "greet", environment) as terminal:
        terminal.expect(b"[No Name]")
        os.write(terminal.keys, b":lua print(greet())\r")
        assert editor.wait() == "greet"
        editor.client.request("continue", threadId=1)
        terminal.expect(b"from Lua")
        os.write(terminal.keys, b":cquit 6\r")
        terminal.expect(b"status 6")
        assert (editor.wait(), editor.exit_code) == ("ended", 6)


def test_a_screen_like_that_of_a_newer_neovim_passes_us_on_to_its_server(editor):
    host = host_program("5.4", "-llua5.4", "-Wl,--defsym=ui_client_start_server=main,--export-dynamic")
    editor.write("screen.lua", f"host.shell '{host} server.lua </dev/null >/dev/null 2>&1'")
    editor.write("server.lua", "local x = 1 --@server")
    with in_terminal(editor, [host, "screen.lua"], "server", {}):
        assert [editor.wait(), editor.resume(), editor.exit_code] == ["server", "ended", 0]


def test_a_packed_game_crashes_and_we_see_who_last_wrote(new_editor, tmp_path):
    need_programs("love", "xvfb-run")
    run = new_editor(on_a_screen(*ADAPTER))
    files = {
        "main.lua": GAME,
        "conf.lua": "function love.conf(t) t.modules.audio, t.window.width = false, 64 end",
        "ball.lua": "return { colour = { 1, 0, 0 } }",
        "mixer.lua": "local half = ...\nlove.thread.getChannel('speed'):push(half * 2) --@mix",
    }
    with zipfile.ZipFile(tmp_path / "game.love", "w") as archive:
        for name, source in files.items():
            archive.write(run.write(f"src/{name}", source), name)
    run.initialize()
    environment = {"XDG_DATA_HOME": str(tmp_path / "home")}
    run.launch_host(["love", "game.love"], ["mix", "update"], env=environment)
    assert (run.wait(), run.watch("half"), run.stop["allThreadsStopped"]) == ("mix", "21", False)
    assert [each["name"] for each in run.threads()] == ["main", "mixer.lua #2"]
    assert (run.resume(), run.watch("ball.speed")) == ("update", "42")
    assert run.console("love.graphics.getWidth()") == "64"
    run.set_breakpoints(tmp_path / "src/main.lua", [])
    assert (run.resume(), run.stop["reason"], run.watch("frame")) == ("crash", "exception", "8")
    last = run.client.request("moonstep/history", name="ball.colour", frameId=run.frame()["id"])["writes"][-1]
    run.client.request("moonstep/goToStep", position=last["position"])
    assert (run.wait(), run.watch("frame")) == ("spoil", "3")
    run.client.request("terminate")
    assert run.wait() == "ended"
