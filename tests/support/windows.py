"""Real Lua on Microsoft's C library, and a console that nobody sees. Both run this file as a program."""

import importlib
import json
import subprocess
import sys

REAL_LUA = [sys.executable, __file__, "lua"]


def on_console(command, typed="", pipe_stdout=False):
    """Gives what a new console shows after the command, and what came through the pipe."""
    request = json.dumps([list(map(str, command)), typed, pipe_stdout])
    answer = subprocess.check_output(
        [sys.executable, __file__, "console", request],
        stdin=subprocess.DEVNULL,
        creationflags=subprocess.CREATE_NO_WINDOW,
    )
    return tuple(json.loads(answer))


def _lua(script, *arguments):
    """As `lua.exe script arguments`."""
    import ctypes
    import msvcrt
    import os

    for descriptor in range(3):
        msvcrt.setmode(descriptor, os.O_TEXT)
    ctypes.cdll.ucrtbase.setlocale(0, b"C")  # Python has set a part of it
    lua = importlib.import_module("lupa.lua54").LuaRuntime(encoding=None)
    words = [word.encode("mbcs") for word in (script, *arguments)]
    lua.execute(b"arg = {[0] = ..., select(2, ...)} dofile(arg[0])", *words)
    ctypes.cdll.ucrtbase.fflush(None)


def _console(request):
    import ctypes
    import msvcrt
    import struct

    command, typed, pipe_stdout = json.loads(request)
    kernel, count = ctypes.windll.kernel32, ctypes.c_ulong()
    with open("CONIN$", "rb", buffering=0) as keyboard, open("CONOUT$", "wb", buffering=0) as screen:
        keys, cells = (ctypes.c_void_p(msvcrt.get_osfhandle(file.fileno())) for file in (keyboard, screen))
        for character in typed:
            key = struct.pack("HiHHHHI", 1, True, 1, 13 if character == "\r" else 0, 0, ord(character), 0)
            assert kernel.WriteConsoleInputW(keys, key, 1, ctypes.byref(count))
        stdout = subprocess.PIPE if pipe_stdout else screen
        piped = subprocess.run(command, stdin=keyboard, stdout=stdout, stderr=screen, timeout=100).stdout
        shown = ctypes.create_unicode_buffer(4000)
        assert kernel.ReadConsoleOutputCharacterW(cells, shown, len(shown) - 1, 0, ctypes.byref(count))
    print(json.dumps([" ".join(shown.value.split()), (piped or b"").decode("latin-1")]))


if __name__ == "__main__":
    {"lua": _lua, "console": _console}[sys.argv[1]](*sys.argv[2:])
