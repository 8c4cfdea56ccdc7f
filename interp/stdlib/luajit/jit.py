"""`jit`, `jit.opt`, `jit.util` and `jit.profile`, for a compiler that is off and stays off."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from typing import Final

from interp.engine.prototype import Prototype
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Function, Results, Value, is_function
from interp.stdlib.registration import new_module

_SYSTEMS: Final = {"linux": "Linux", "darwin": "OSX", "win32": "Windows"}
_PROCESSORS: Final = {
    "x86_64|amd64": "x64", "i[3-6]86|win32": "x86", "arm64|aarch64": "arm64", "arm": "arm", "ppc": "ppc",
}  # fmt: skip
_FLAGS: Final = "fold|cse|dce|fwd|dse|narrow|loop|abc|sink|fuse"
_PARAMETERS: Final = (
    "maxtrace|maxrecord|maxirconst|maxside|maxsnap|minstitch|hotloop|hotexit|tryside|instunroll|loopunroll|"
    "callunroll|recunroll|sizemcode|maxmcode"
)
_OPTIMIZATION: Final = rf"[0-9]|(?:[+-]|no-?)?(?:{_FLAGS})|(?:{_PARAMETERS})=[0-9]*"
_SECURITY: Final = ("prng", "strhash", "strid", "mcode")


def system_name() -> str:
    return _SYSTEMS.get(sys.platform, "BSD" if "bsd" in sys.platform else "POSIX")


def processor_name() -> str:
    if sys.platform == "win32":
        from sysconfig import get_platform

        machine = get_platform()
    else:
        from os import uname

        machine = uname().machine
    return next((name for pattern, name in _PROCESSORS.items() if re.search(pattern, machine)), machine)


def open_module(vm: Machine) -> Table:
    check = vm.check

    def set_mode(subject: Value = None, *_: Value) -> Results:
        if subject is not None and subject is not True and type(subject) is not Function:
            raise check.expected("function", subject, 1)
        return ()

    def flush(subject: Value = None, *_: Value) -> Results:
        return () if type(subject) is float else set_mode(subject)

    def attach(handler: Value = MISSING, events: Value = None, *_: Value) -> Results:
        check.function(handler, 1)
        check.string(events, 2, "")
        return ()

    def security(what: Value = MISSING, *_: Value) -> int:
        check.option(what, 1, _SECURITY)
        return 1

    def start(*options: Value) -> Results:
        for position, option in enumerate(options, 1):
            if not re.fullmatch(_OPTIMIZATION, text := check.string(option, position)):
                raise vm.error(f"unknown or malformed optimization flag '{text}'")
        return ()

    functions: dict[str, Callable[..., Results]] = {
        "on": set_mode,
        "off": set_mode,
        "flush": flush,
        "status": lambda *_: False,
        "security": security,
        "attach": attach,
    }
    module = new_module(vm, "jit", functions)
    system, processor = vm.outside.ask("system", lambda: (system_name(), processor_name()))
    module.set("os", system)
    module.set("arch", processor)
    module.set("version_num", 20100.0)
    module.set("version", f"LuaJIT {vm.dialect.release}")
    module.set("opt", new_module(vm, "jit.opt", {"start": start}))
    vm.registry.get("_LOADED").set("jit.opt", module.get("opt"))
    return module


def _refusal(vm: Machine, name: str, need: str) -> Callable[..., Results]:
    def refuse(*_: Value) -> Results:
        raise vm.error(f"{name} needs LuaJIT's own {need}, which Moonstep lacks")

    return refuse


def open_util(vm: Machine) -> Table:
    check = vm.check

    def prototype(function: Value) -> Prototype:
        if type(function) is not Function:
            raise check.expected("function", function, 1)
        assert isinstance(function.code, Prototype)
        return function.code

    def funcinfo(function: Value = MISSING, *_: Value) -> Table:
        if type(function) is not Function and is_function(function):
            return new_table({"upvalues": float(len(function.holds))})
        code = prototype(function)
        node = code.tree
        return new_table(
            {
                "linedefined": float(node.line),
                "lastlinedefined": float(node.end_line),
                "params": float(len(node.parameters)),
                "upvalues": float(len(node.upvalues)),
                "isvararg": node.is_vararg,
                "children": bool(node.children),
                "source": code.chunk.name,
                "loc": re.split(r"[/\\]", code.chunk.name[1:])[-1] + f":{node.line}",
            }
        )

    def funcuvname(function: Value = MISSING, index: Value = MISSING, *_: Value) -> Results:
        upvalues, at = prototype(function).tree.upvalues, check.integer(index, 2)
        return upvalues[at].variable.name if 0 <= at < len(upvalues) else ()

    def no_trace(number: Value = MISSING, *_: Value) -> Results:
        check.integer(number, 1)
        return ()

    functions: dict[str, Callable[..., Results]] = {"funcinfo": funcinfo, "funcuvname": funcuvname}
    for name in ("traceinfo", "traceir", "tracek", "tracesnap", "tracemc", "traceexitstub", "ircalladdr"):
        functions[name] = no_trace
    for name in ("funcbc", "funck"):
        functions[name] = _refusal(vm, f"jit.util.{name}", "bytecode")
    return new_module(vm, "jit.util", functions)


def open_profile(vm: Machine) -> Table:
    names = ("start", "stop", "dumpstack")
    return new_module(
        vm, "jit.profile", {name: _refusal(vm, f"jit.profile.{name}", "profiler") for name in names}
    )
