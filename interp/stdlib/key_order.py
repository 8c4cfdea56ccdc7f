"""The order of `pairs` over the library's own tables, in 5.1, where it is the same in every run.

It follows from the room that a table starts with and from the order in which it gets its keys.
"""

from __future__ import annotations

from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import Results, Value

_TABLES: Final = {
    "_G": (2, "_G assert collectgarbage dofile error gcinfo getfenv getmetatable loadfile load loadstring "
           "next pcall print rawequal rawget rawset select setfenv setmetatable tonumber tostring type "
           "unpack xpcall _VERSION ipairs pairs newproxy coroutine package module require table io os "
           "string math debug"),
    "coroutine": (6, "create resume running status wrap yield"),
    "package": (2, "loadlib seeall loaders path cpath config loaded preload"),
    "table": (9, "concat foreach foreachi getn maxn insert remove setn sort"),
    "io": (11, "close flush input lines open output popen read tmpfile type write stdin stdout stderr"),
    "os": (11, "clock date difftime execute exit getenv remove rename setlocale time tmpname"),
    "string": (15, "byte char dump find format gfind gmatch gsub len lower match rep reverse sub upper"),
    "math": (28, "abs acos asin atan2 atan ceil cosh cos deg exp floor fmod frexp ldexp log10 log max min "
             "modf pow rad random randomseed sinh sin sqrt tanh tan pi huge mod"),
    "debug": (14, "debug getfenv gethook getinfo getlocal getregistry getmetatable getupvalue setfenv "
              "sethook setlocal setmetatable setupvalue traceback"),
}  # fmt: skip
_LOADED: Final = (1, "_G coroutine package table io os string math debug")
_FILE: Final = (0, "__index close flush lines read seek setvbuf write __gc __tostring")
_DATE: Final = (9, "sec min hour day month year wday yday isdst")
_INFO: Final = (
    2, "source short_src linedefined lastlinedefined what currentline nups name namewhat activelines func",
)  # fmt: skip


def arrange_libraries(vm: Machine) -> None:
    """Once they are all open."""
    for name in reversed(_TABLES):  # the globals last
        arrange_library(vm, name)
    _arrange(vm, vm.registry.get("_LOADED"), *_LOADED)


def arrange_library(vm: Machine, name: str) -> None:
    """Once it is open."""
    _arrange(vm, vm.globals.get(name), *_TABLES[name])
    if name == "io":
        _arrange(vm, vm.globals.get("io").get("stdout").meta, *_FILE)
    elif name == "os":
        _arrange_dates(vm)
    elif name == "package":
        for key in ("package", "module", "require"):
            vm.globals.hash[key] = vm.globals.hash.pop(key)


def _arrange_dates(vm: Machine) -> None:
    date = vm.globals.get("os").get("date")
    plain_date = date.run

    def arranged_date(*arguments: Value) -> Results:
        result = plain_date(*arguments)
        if type(result) is Table:
            _arrange(vm, result, *_DATE)
        return result

    date.run = arranged_date


def info_table(vm: Machine, fields: dict[str, Value]) -> Table:
    """The result of `debug.getinfo`. A field that is nil takes room too."""
    room, keys = _INFO
    table = new_table(None, vm.layouts.origin(0, room))
    for key in keys.split():
        if key in fields:
            table.set(key, fields[key])
    return table


def _arrange(vm: Machine, table: Table, room: int, keys: str) -> None:
    fields = table.hash
    ordered = {key: fields[key] for key in keys.split() if key in fields} | fields
    fields.clear()
    fields.update(ordered)
    table.history = vm.layouts.origin(0, room)
