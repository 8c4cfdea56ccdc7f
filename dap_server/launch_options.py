"""The attributes of a `launch` request, checked and with their defaults. Reading them changes nothing."""

from __future__ import annotations

import os

from dap_server.client import Client
from dap_server.handlers import Arguments, RequestError


class LaunchOptions:
    def __init__(self, arguments: Arguments, client: Client) -> None:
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
        self.stop_on_entry = arguments.get("stopOnEntry", False)
        self.no_debug = arguments.get("noDebug", False)
        self.skip_files = arguments.each("skipFiles", str)
        self.encoding = _encoding(arguments)
        if arguments.get("console", "internalConsole") != "internalConsole":
            raise RequestError("'console' must be internalConsole")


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
