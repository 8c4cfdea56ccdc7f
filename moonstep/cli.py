"""The `moonstep` and `moonstep-lua` executables. A command's module is imported only when it is used."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Final

_COMMANDS: Final = {
    "run": "run a script, or a prompt, as `lua` does",
    "trace": "run a script and show each line, call and change",
    "debug": "debug a script in the terminal",
    "record": "run a script, and save the run as a file",
    "replay": "run a recording again, with no other effect",
    "dap": "serve the Debug Adapter Protocol on stdio",
    "lsp": "serve the Language Server Protocol on stdio",
    "doc": "show the documentation of a library function",
}
_USAGE_ERROR: Final = 2


def main(argv: Sequence[str] | None = None) -> int:
    name, *arguments = (sys.argv[1:] if argv is None else argv) or [""]
    if name in ("-h", "--help", "help"):
        if name == "help" and arguments:
            return main([arguments[0], "--help"])
        print(_help())
        return 0
    if name in ("-V", "--version"):
        from moonstep.release import version

        print(f"moonstep {version()}")
        return 0
    if name in _COMMANDS:
        status: int = import_module(f"moonstep.commands.{name}").main(arguments)
        return status if argv is not None else _ended(status)
    if name:
        hint = f"; to run a script, use `moonstep run {name}`" if name.endswith(".lua") else ""
        print(f"moonstep: unknown command {name!r}{hint}\n", file=sys.stderr)
    print(_help(), file=sys.stderr)
    return _USAGE_ERROR


def lua_main() -> int:
    from moonstep.commands.run import stand_in

    return _ended(stand_in(sys.argv))


def _ended(status: int) -> int:
    if "interp.capi.library" in sys.modules:
        from moonstep.process import exit_as_c_does

        exit_as_c_does(status)
    return status


def _help() -> str:
    commands = "".join(f"  {name:<8}{job}\n" for name, job in _COMMANDS.items())
    return (
        "usage: moonstep COMMAND [options]\n\n"
        "Runs, traces, records and debugs Lua 5.0 to 5.5 and LuaJIT.\n\n"
        f"commands:\n{commands}\n"
        "`moonstep COMMAND --help` tells more. `moonstep --version` shows the version."
    )
