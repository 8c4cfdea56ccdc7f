"""The scopes of a frame: Locals, Error, Return, Upvalues and Globals."""

from __future__ import annotations

from functools import partial
from typing import Final

from interp.debugger.inspection.bindings import environment
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.frame_rows import GlobalPath, local_rows, upvalue_rows
from interp.debugger.inspection.stack import StackEntry
from interp.debugger.inspection.variables import (
    Contents,
    Folder,
    Row,
    Rows,
    TableContents,
    ValueList,
    Variable,
)
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Value, Values

_LIBRARIES: Final = frozenset(
    {"_G", "bit32", "coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"}
)
_FUNCTIONS: Final = frozenset({
    "__pow", "_TRACEBACK", "assert", "collectgarbage", "dofile", "error", "gcinfo", "getfenv", "getmetatable",
    "ipairs", "load", "loadfile", "loadlib", "loadstring", "module", "newproxy", "next", "pairs", "pcall",
    "print", "rawequal", "rawget", "rawlen", "rawset", "require", "select", "setfenv", "setmetatable",
    "tonumber", "tostring", "type", "unpack", "warn", "xpcall",
})  # fmt: skip


class FinishedCall(ValueList):
    """Its results, and then its locals as it left them. No write or expression reaches those."""

    def __init__(self, vm: Machine, frame: Frame, results: Values) -> None:
        super().__init__(results)
        self._vm, self._frame = vm, frame

    def named(self) -> list[Row]:
        rows = local_rows(self._vm, self._frame, with_paths=False)
        return [Variable(row.name, row.value) for row in rows if isinstance(row, Variable)]


def scopes_of(
    display: Display, entry: StackEntry, raised: RaisedError | None, call: FinishedCall | None
) -> list[Folder]:
    """`call` has just returned to this frame."""
    vm, code, frame = display.vm, entry.code, entry.frame
    scopes = []
    if raised is not None:
        scopes.append(Folder("Error", Rows(partial(_error_rows, display, raised))))
    if code is None:
        return scopes
    scopes.insert(0, Folder("Locals", Rows(partial(local_rows, vm, frame))))  # editors open the first
    if call is not None and (call.length or call.named()):
        scopes.append(Folder("Return", call))
    scopes.append(Folder("Upvalues", Rows(partial(upvalue_rows, frame[FUNCTION], frame))))
    globals_table = environment(vm, frame)
    if type(globals_table) is Table:
        scopes.append(Folder("Globals", _Globals(vm, display, globals_table, frame)))
    return scopes


def _error_rows(display: Display, raised: RaisedError) -> list[Row]:
    return [
        Variable("value", raised.error.value),
        Variable("level", raised.level),
        Folder("blamed", Contents(), display.text(raised.blamed)),
        Folder("caught by", Contents(), display.text(raised.caught_by)),
    ]


class _Globals(TableContents):
    """Folds the standard library away. A standard name that the program has given another value stays."""

    def __init__(self, vm: Machine, display: Display, table: Table, frame: Frame) -> None:
        super().__init__(display, table, GlobalPath(frame))
        self._loaded = vm.registry.get("_LOADED")

    def hides(self, key: Value, value: Value) -> bool:
        if key in _LIBRARIES:
            return type(self._loaded) is Table and self._loaded.get(key) is value
        return key == "_VERSION" or (key in _FUNCTIONS and type(value) is Builtin)

    def named(self) -> list[Row]:
        fields = self._table.hash
        names = sorted(_LIBRARIES | _FUNCTIONS | {"_VERSION"})
        standard = [self.field(n, fields[n]) for n in names if fields.get(n) and self.hides(n, fields[n])]
        folded = [Folder("(standard library)", Rows(lambda: standard))] if standard else []
        return [*super().named(), *folded]
