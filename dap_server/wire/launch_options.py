"""The attributes of a `launch` request, checked and with their defaults. Reading them changes nothing."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from typing import TYPE_CHECKING, Final

from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from interp.debugger.past.time_travel import Mode
from interp.recording.journal import BYTES_KEPT, STATEMENTS_KEPT

if TYPE_CHECKING:
    from interp.debugger.debugger import Debugger
    from interp.runtime.machine import Machine

_MEGABYTE: Final = 1_000_000
_CONSOLES: Final = ("internalConsole", "integratedTerminal", "externalTerminal")


class DebugOptions:
    """Those that `attach` takes too."""

    def __init__(self, arguments: Arguments) -> None:
        self._path_in = ClientConventions(Arguments({})).path_in
        self._read_folders(arguments, self._path_in(arguments.get("cwd", "")))
        self.source_maps = arguments.get("sourceMaps", True)
        self.stop_on_entry = arguments.get("stopOnEntry", False)
        self.skip_files = arguments.each("skipFiles", str)
        self.encoding = _encoding(arguments)
        self.record = _record_mode(arguments)
        self.record_statements = _positive(arguments, "recordStatements", STATEMENTS_KEPT)
        self.record_bytes = _positive(arguments, "recordMegabytes", BYTES_KEPT // _MEGABYTE) * _MEGABYTE

    def _read_folders(self, arguments: Arguments, cwd: str) -> None:
        def folder(path: str, name: str) -> str:
            if "\0" in cwd + path:
                raise RequestError(f"'cwd' and '{name}' must hold paths")
            return os.path.abspath(os.path.join(cwd, self._path_in(path)))

        self.path_mappings = [
            (folder(each.required("localRoot", str), "pathMappings"), each.required("remoteRoot", str))
            for each in map(Arguments, arguments.each("pathMappings", dict))
        ]
        roots = arguments.each("sourceRoots", str) or ["", *[local for local, _ in self.path_mappings]]
        self.source_roots = [folder(each, "sourceRoots") for each in roots]

    def describe_sources(self, debugger: Debugger) -> None:
        debugger.sources.set_roots(self.source_roots)
        debugger.sources.finder.set_mappings(self.path_mappings)
        debugger.sources.read_json = json.loads if self.source_maps else None
        debugger.sources.skip(self.skip_files)

    def attach(self, debugger: Debugger, vm: Machine) -> None:
        self.describe_sources(debugger)
        debugger.past.set_mode(self.record, self.record_statements, self.record_bytes)
        debugger.attach(vm, self.encoding)


class _StartOptions(DebugOptions):
    """Those of any launch."""

    def __init__(self, arguments: Arguments) -> None:
        super().__init__(arguments)
        self.args = arguments.each("args", str)
        self.env = _environment(arguments)
        self.lua_version = arguments.optional("luaVersion", str) or None
        self.shuffle_pairs = _shuffle_pairs(arguments)
        self.no_debug = arguments.get("noDebug", False)
        if arguments.get("console", _CONSOLES[0]) not in _CONSOLES:
            raise RequestError(f"'console' must be one of {', '.join(_CONSOLES)}")


class HostOptions(_StartOptions):
    """A launch with `runtimeExecutable`."""

    def __init__(self, arguments: Arguments, conventions: ClientConventions) -> None:
        super().__init__(arguments)
        self.executable = conventions.path_in(arguments.required("runtimeExecutable", str))
        if not self.executable or "\0" in "".join([self.executable, *self.args]):
            raise RequestError("'runtimeExecutable' and 'args' must make a command")
        for name, kind in (("program", str), ("setup", str), ("packagePath", list)):
            if arguments.optional(name, kind):
                raise RequestError(
                    f"'{name}' does not go with 'runtimeExecutable': the host loads its own Lua"
                )
        self.cwd = _given_folder(arguments, conventions) or os.getcwd()
        self._read_folders(arguments, self.cwd)


class LaunchOptions(_StartOptions):
    """A launch with `program`."""

    def __init__(self, arguments: Arguments, conventions: ClientConventions) -> None:
        super().__init__(arguments)
        program = conventions.path_in(arguments.required("program", str))
        cwd = _given_folder(arguments, conventions)
        self.program = os.path.join(os.getcwd(), cwd or "", program)
        if not os.path.isfile(self.program):
            raise RequestError(f"'program' is not a file: {self.program}")
        # The name that Lua puts into messages: as `lua` has it, when started in `cwd`.
        self.script = program if cwd and not program.startswith("-") else self.program
        self.cwd = cwd or os.path.dirname(self.program)
        self._read_folders(arguments, self.cwd)
        setup = arguments.optional("setup", str)
        self.setup = os.path.join(os.getcwd(), self.cwd, conventions.path_in(setup)) if setup else None
        if self.setup is not None and not os.path.isfile(self.setup):
            raise RequestError(f"'setup' is not a file: {self.setup}")
        self.package_path = arguments.each("packagePath", str)


class ReplayOptions(DebugOptions):
    """A launch with `replay`. The recording has its own version, environment and input."""

    def __init__(self, arguments: Arguments, conventions: ClientConventions) -> None:
        super().__init__(arguments)
        others = (
            ("program", str),
            ("runtimeExecutable", str),
            ("setup", str),
            ("args", list),
            ("packagePath", list),
        )
        for name, kind in others:
            if arguments.optional(name, kind):
                raise RequestError(f"'{name}' does not go with 'replay': the recording says what ran")
        replay, cwd = (
            conventions.path_in(arguments.required("replay", str)),
            _given_folder(arguments, conventions),
        )
        self.replay = os.path.join(os.getcwd(), cwd or "", replay)
        if not os.path.isfile(self.replay):
            raise RequestError(f"'replay' is not a file: {self.replay}")
        self.cwd = cwd or os.path.dirname(self.replay)
        self._read_folders(arguments, self.cwd)
        self.no_debug = arguments.get("noDebug", False)


def _given_folder(arguments: Arguments, conventions: ClientConventions) -> str | None:
    cwd = conventions.path_in(arguments.get("cwd", ""))
    if cwd and not os.path.isdir(cwd):
        raise RequestError(f"'cwd' is not a folder: {cwd}")
    return cwd or None


def _record_mode(arguments: Arguments) -> Mode:
    with suppress(RequestError):
        return "auto" if arguments.optional("record", bool) is None else arguments.get("record", False)
    with suppress(RequestError):
        if arguments.get("record", "") == "auto":
            return "auto"
    raise RequestError("'record' must be true, false or \"auto\"")


def _shuffle_pairs(arguments: Arguments) -> bool | int:
    """True asks for a new seed."""
    with suppress(RequestError):
        return arguments.get("shufflePairs", False)
    with suppress(RequestError):
        if (seed := arguments.get("shufflePairs", 0)) >= 0:
            return seed
    raise RequestError("'shufflePairs' must be true, false or a whole number from 0 up")


def _positive(arguments: Arguments, name: str, default: int) -> int:
    value = arguments.get(name, default)
    if value < 1:
        raise RequestError(f"'{name}' must be at least 1")
    return value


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
