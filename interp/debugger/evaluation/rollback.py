"""Lets Lua run, and then puts the program back as it was.

Writes are noted and undone. A builtin whose effect cannot be undone is refused, and so is any that is not
known here, such as a host's own.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final

from interp.debugger.evaluation.time_limit import Interrupted, TimeLimit
from interp.debugger.inspection.callbacks import is_callback
from interp.debugger.inspection.snapshot import Snapshot
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Checkpoint, Table, new_table
from interp.runtime.values import Builtin, Cell, Value, Values, is_true

_MUST_NOT: Final = "This evaluation must leave the program as it is, so it cannot"
_HARMLESS_LIBRARIES: Final = (
    "string.",
    "string:",
    "table.",
    "math.",
    "utf8.",
    "bit32.",
    "bit.",
    "buffer.",
    "buffer:",
    "jit.",
)
_HARMLESS: Final = frozenset({
    "__pow", "assert", "coroutine.create", "coroutine.isyieldable", "coroutine.running", "coroutine.status",
    "coroutine.wrap", "coroutine.yield", "debug.getfenv", "debug.gethook", "debug.getinfo", "debug.getlocal",
    "debug.getmetatable", "debug.getregistry", "debug.getupvalue", "debug.getuservalue", "debug.setfenv",
    "debug.setmetatable", "debug.setupvalue", "debug.setuservalue", "debug.traceback", "debug.upvalueid",
    "debug.upvaluejoin", "error", "file:__tostring", "getfenv", "getmetatable", "gmatch iterator", "io.type",
    "ipairs", "ipairs()", "load", "loadstring", "module", "moonstep.attached",
    "moonstep.breakpoint", "newproxy", "next", "os.clock", "os.date",
    "os.difftime", "os.getenv", "os.setlocale", "os.time", "package.seeall", "pairs", "pcall", "rawequal",
    "rawget", "rawlen", "rawset", "select", "setfenv", "setmetatable", "tonumber", "tostring", "type",
    "unpack", "xpcall",
    # These ask `vm.c_access` before they touch memory that the evaluation has not made.
    "ffi.abi", "ffi.alignof", "ffi.cast", "ffi.copy", "ffi.errno", "ffi.fill", "ffi.istype", "ffi.new",
    "ffi.offsetof", "ffi.sizeof", "ffi.string", "ffi.typeof",
})  # fmt: skip
_TRAVERSING: Final = frozenset({"next", "table.foreach"})  # they leave a mark that bears on later order
_MATCHING: Final = frozenset({"string.find", "string.match", "string.gsub", "gmatch iterator"})
_SWITCHING: Final = frozenset({"coroutine.resume", "coroutine.close", "coroutine.wrap()"})
_INPUT_OUTPUT: Final = ("io.", "file:", "lfs.", "directory.", "print", "warn", "dofile", "loadfile")


class Transaction(Probe):
    """For one evaluation, or several in turn."""

    watches_writes = True

    def __init__(self, vm: Machine, limit: TimeLimit) -> None:
        self._vm, self._limit = vm, limit
        self._tables: dict[Table, tuple[Checkpoint, Table | None]] = {}
        self._written: set[Table] = set()
        self._cells: dict[Cell, Value] = {}
        self._attributes: dict[tuple[int, str], tuple[object, Any]] = {}
        self._threads: set[Coroutine] = set()  # made by the evaluation

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Other probes must be muted."""
        vm = self._vm
        created = vm.coroutines.created
        with vm.collector.provisionally():
            vm.probes.add(self, ())
            outer, vm.c_access.refuse = vm.c_access.refuse, self._refuse
            try:
                yield
            finally:
                vm.c_access.refuse = outer
                vm.probes.remove(self, ())
                self.roll_back()
                vm.coroutines.created = created  # a replay knows the program's by their numbers

    def roll_back(self) -> None:
        """Within `watching`, this makes room for another evaluation."""
        for table, (contents, meta) in self._tables.items():
            table.restore(contents)
            table.meta = meta
        for cell, value in self._cells.items():
            cell.value = value
        for (_, name), (owner, value) in self._attributes.items():
            setattr(owner, name, value)
        for thread in self._threads:
            self._vm.threads.pop(thread, None)
            thread.greenlet = None
        for noted in (self._tables, self._written, self._cells, self._attributes, self._threads):
            noted.clear()

    def snapshot(self) -> Snapshot | None:
        """To be taken just before the end of `watching`."""
        if not self._written and not self._cells:
            return None
        snapshot = Snapshot(cells={cell: cell.value for cell in self._cells})
        for table in self._written:
            copy = snapshot.tables[table] = new_table()
            copy.restore(table.contents())
            copy.meta = table.meta
        return snapshot

    def repeat(self, snapshot: Snapshot) -> None:
        """Makes an earlier evaluation's writes again, to be undone with this one's."""
        for table, copy in snapshot.tables.items():
            self._write(table)
            table.restore(copy.contents())
            table.checkpoint()
            table.meta = copy.meta
        for cell, value in snapshot.cells.items():
            cell.value = value

    def _save(self, table: Table) -> None:
        if table not in self._tables:
            self._tables[table] = table.checkpoint(), table.meta

    def _write(self, table: Table) -> None:
        self._save(table)
        self._written.add(table)

    # As a probe

    def follows(self, code: Any) -> bool:
        return code is self._vm.natives

    def on_field(self, table: Table, key: Value, old: Value, new: Value) -> None:
        self._write(table)

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        self._cells.setdefault(cell, old)

    def on_attribute(self, owner: object, name: str, old: Any, new: Any) -> None:
        if type(owner) is Table:
            self._write(owner)
        else:
            self._attributes.setdefault((id(owner), name), (owner, old))

    def on_create(self, thread: Coroutine) -> None:
        self._threads.add(thread)

    def on_call(self, frame: Frame, arguments: Values) -> None:
        builtin: Builtin = frame[FUNCTION]
        name, subject = builtin.name, arguments[0] if arguments else None
        if is_callback(builtin):
            raise Interrupted(f"{_MUST_NOT} call '{name}'")
        if name in _TRAVERSING and type(subject) is Table:
            self._save(subject)
        elif name in _MATCHING:
            self._limit.set_alarm()
        elif name not in _HARMLESS and not name.startswith(_HARMLESS_LIBRARIES):
            refusal = self._refusal(name, builtin.holds[0] if name == "coroutine.wrap()" else subject)
            if refusal is not None:
                raise Interrupted(f"{_MUST_NOT} {refusal}")

    def _refuse(self, action: str) -> None:
        raise Interrupted(f"{_MUST_NOT} {action}")

    def _refusal(self, name: str, subject: Value) -> str | None:
        vm = self._vm
        if name in _SWITCHING:
            thread = vm.thread if subject is None else subject
            if type(thread) is not Coroutine or thread in self._threads:
                return None
            return f"{'close' if name == 'coroutine.close' else 'resume'} a coroutine of the program"
        if name == "require":
            loaded = (vm.registry if vm.dialect.base.has_package else vm.globals).get("_LOADED")
            return None if type(loaded) is Table and is_true(loaded.get(subject)) else "load a module"
        return f"do input or output ('{name}')" if name.startswith(_INPUT_OUTPUT) else f"call '{name}'"
