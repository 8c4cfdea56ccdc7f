"""The attributes of a `launch` request, checked and with their defaults. Reading them changes nothing."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Final

from dap_server.client import Client
from dap_server.handlers import Arguments, RequestError

if TYPE_CHECKING:
    from interp.debugger.control import Debugger
    from interp.runtime.machine import Machine

_CONSOLES: Final = ("internalConsole", "integratedTerminal", "externalTerminal")


class DebugOptions:
    """Those that `attach` takes too."""

    def __init__(self, arguments: Arguments) -> None:
        self.stop_on_entry = arguments.get("stopOnEntry", False)
        self.skip_files = arguments.each("skipFiles", str)
        self.encoding = _encoding(arguments)

    def attach(self, debugger: Debugger, vm: Machine) -> None:
        debugger.sources.skip(self.skip_files)
        debugger.attach(vm, self.encoding)


class LaunchOptions(DebugOptions):
    def __init__(self, arguments: Arguments, client: Client) -> None:
        super().__init__(arguments)
        program, cwd = client.path_in(arguments.required("program", str)), arguments.optional("cwd", str)
        cwd = client.path_in(cwd) if cwd else None
        if cwd is not None and not os.path.isdir(cwd):
            raise RequestError(f"'cwd' is not a folder: {cwd}")
        self.program = os.path.join(os.getcwd(), cwd or "", program)
        if not os.path.isfile(self.program):
            raise RequestError(f"'program' is not a file: {self.program}")
        self.cwd = cwd or os.path.dirname(self.program)
        self.args = arguments.each("args", str)
        self.env = _environment(arguments)
        self.lua_version = arguments.optional("luaVersion", str) or None
        self.package_path = arguments.each("packagePath", str)
        self.no_debug = arguments.get("noDebug", False)
        if arguments.get("console", _CONSOLES[0]) not in _CONSOLES:
            raise RequestError(f"'console' must be one of {', '.join(_CONSOLES)}")


def _environment(arguments: Arguments) -> dict[str, str | None]:
    variables: dict[str, str | None] = arguments.get("env", {})
    for name, value in variables.items():
        if not name or "=" in name or not isinstance(value, str | None) or "\0" in name + (value or ""):
            raise RequestError(f"'env' must map names to strings or null, and '{name}' does not")
    return variables


def _encoding(arguments: Arguments) -> str:
    name = arguments.get("sourceEncoding", "utf-8")
    try:
        fits = "return".encode(name) == b"return"
    except (LookupError, ValueError):
        fits = False
    if not fits:
        raise RequestError(f"'sourceEncoding' must be an encoding that includes ASCII, and '{name}' is not")
    return name
