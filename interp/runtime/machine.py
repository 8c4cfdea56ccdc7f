"""One Lua state, and what builtins and hosts do with it."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any, TypeVar, cast
from weakref import WeakKeyDictionary

from interp.dialects import Dialect
from interp.runtime import access, operators
from interp.runtime.addresses import given_address, shown_address
from interp.runtime.arguments import Checks
from interp.runtime.calls import CALLABLES, Natives
from interp.runtime.cdata import CAccess
from interp.runtime.clock import Clock
from interp.runtime.collector import Collector
from interp.runtime.coroutines import NESTING_LIMIT, NESTING_MASK, UNYIELDABLE, Coroutine, Scheduler
from interp.runtime.errors import LuaError
from interp.runtime.faults import Faults
from interp.runtime.frames import FUNCTION, PARENT, Frame
from interp.runtime.layout.queries import Layouts
from interp.runtime.numbers import format_number, parse_number
from interp.runtime.outside import Outside
from interp.runtime.probes import Probes
from interp.runtime.protection import protected_call
from interp.runtime.python_stack import deep_recursion
from interp.runtime.table import Table, new_table
from interp.runtime.values import (
    MISSING,
    Builtin,
    Cell,
    Function,
    Results,
    Userdata,
    Value,
    Values,
    as_tuple,
    first,
    type_name,
)
from interp.runtime.waiting import Waiting

T = TypeVar("T")

# What a message handler may use beyond the limits, so that it can report an overflow.
_HANDLER_DEPTH = 400
_HANDLER_NESTING = 20

_fill_cell = vars(Cell)["value"].__set__


class Host:
    """What the program sees of its surroundings. The streams are binary, and are read at each use."""

    def __init__(
        self,
        stdin: IO[bytes] | None = None,
        stdout: IO[bytes] | None = None,
        stderr: IO[bytes] | None = None,
        ignore_environment: bool = False,
    ) -> None:
        self.stdin = _or_standard(stdin, sys.stdin)
        self.stdout = _or_standard(stdout, sys.stdout)
        self.stderr = _or_standard(stderr, sys.stderr)
        self.ignore_environment = ignore_environment  # as `lua -E`
        self.getenv: Callable[[str], str | None] = os.environ.get
        self.waiting = Waiting()


def _or_standard(given: IO[bytes] | None, standard: Any) -> IO[bytes]:
    stream: IO[bytes] | None = given if given is not None else getattr(standard, "buffer", None)
    if stream is None:  # closed when the process started, or replaced by a text-only object
        import io

        return io.BytesIO()
    return stream


class Machine:
    """While a builtin runs, `frame` is its frame, and the methods here keep it so."""

    __slots__ = (
        "Cell",
        "__weakref__",
        "_yieldable",
        "at_close",
        "c_access",
        "check",
        "clock",
        "collector",
        "coroutines",
        "countdown",
        "dialect",
        "extra_arguments",
        "faults",
        "frame",
        "fused_depth",
        "fusing",
        "handling",
        "host",
        "ipairs_step",
        "layouts",
        "main_thread",
        "metatables",
        "natives",
        "nesting",
        "next_function",
        "outside",
        "parts",
        "probes",
        "registry",
        "thread",
        "threads",
        "ticks",
        "warn",
        "writable",
    )  # fmt: skip

    ticks: Iterator[None]  # the clock's

    def __init__(self, dialect: Dialect, host: Host | None = None) -> None:
        self.dialect = dialect
        self.host = host or Host()
        self.Cell: type[Cell] = type("Cell", (Cell,), {"__slots__": ("__weakref__",)})
        # Code may change a table directly when `type(table) is vm.writable`. It is None while a probe watches
        # any writes, which sends all but fused code's through `raw_set`, at no cost to the quick check.
        self.writable: type[Table] | None = Table
        # Fused code is entered only below this depth. It is -1 while a probe watches all writes or builtins.
        self.fused_depth = dialect.call_depth_limit
        self.fusing = os.environ.get("MOONSTEP_FUSE", "")
        self.countdown = 0  # the instructions until a count hook is due
        self.parts: dict[type, Any] = {}
        self.outside = Outside()
        self.clock = Clock(self)
        self.probes = Probes(self)
        self.natives = Natives(self)
        self.faults = Faults(self)
        self.check = Checks(self)
        self.coroutines = Scheduler(self)
        self.layouts = Layouts(self)
        self.registry = new_table({"_LOADED": new_table()})
        self.metatables = new_table()  # of the types whose values share one, by type name
        self.frame = self.new_root()
        self.thread = self.main_thread = Coroutine(self.frame, None, new_table(), 0)
        self.thread.status = "running"
        self.threads: WeakKeyDictionary[Coroutine, None] = WeakKeyDictionary()  # all but the main one
        self.nesting = 0
        self._yieldable = 1 if dialect.yields_across_calls else UNYIELDABLE  # what such a call adds to it
        self.handling = 0  # how many message handlers are running
        self.extra_arguments: dict[int, int] = {}  # those that __call has added, by the id of the caller
        self.collector = Collector(self)
        self.c_access = CAccess()
        self.at_close: list[Callable[[], None]] = []  # such as flushing open files; runs on every exit
        # The base library sets these. Loops walk a table directly when they meet the two iterators.
        self.next_function: Builtin | None = None
        self.ipairs_step: Builtin | None = None
        self.warn: Callable[[str], None] = lambda message: None

    @property
    def globals(self) -> Table:
        return self.thread.globals

    def part(self, kind: type[T]) -> T:
        """The machine's one object of a library's class, for what Lua and C code both use."""
        part: T = self.parts.get(kind) or self.parts.setdefault(kind, cast(Any, kind)(self))
        return part

    def new_root(self) -> Frame:
        return [self.builtin("?", tuple), None, None, 0]

    def new_cell(self, value: Value) -> Cell:
        cell = self.Cell()
        if self.writable:
            cell.value = value
        else:  # a first value is no write to report
            _fill_cell(cell, value)
        return cell

    def set_cell(self, cell: Cell, value: Value) -> None:
        """Changes a captured local other than by an assignment in the program."""
        frame, old = self.frame, getattr(cell, "value", None)
        cell.value = value
        for probe in self.probes.active():
            probe.on_cell_set(cell, old)
            self.frame = frame

    def builtin(self, name: str, run: Callable[..., Results], holds: Values = ()) -> Builtin:
        """`run` takes any number of Lua values by position. Its integer results suit every dialect."""
        return Builtin(self.natives, name, run, holds)

    def library(self, name: str, functions: Mapping[str, Callable[..., Results]]) -> Table:
        """A standard library, registered as a global and as loaded."""
        table = new_table({key: self.builtin(f"{name}.{key}", run) for key, run in functions.items()})
        self.globals.set(name, table)
        self.registry.get("_LOADED").set(name, table)
        return table

    # Errors

    def at(self, frame: Frame, site: object) -> Machine:
        """Notes where the program is, before a call or an error."""
        frame[1] = site
        self.frame = frame
        return self

    def error(self, message: str) -> LuaError:
        """An error of the running builtin, with its caller's position."""
        return self.faults.at_level(1, message)

    def overflow(self, parent: Frame, depth: int) -> None:
        """Called on a call past the depth limit. It returns only to let a message handler go on."""
        self.frame = parent if parent[FUNCTION] is not None else parent[PARENT]
        if not self.handling:
            raise self.faults.runtime("stack overflow")
        if depth > self.dialect.call_depth_limit + _HANDLER_DEPTH:
            raise self.faults.in_handler()

    def _too_nested(self) -> None:
        if not self.handling:
            raise self.faults.runtime("C stack overflow")
        if self.nesting & NESTING_MASK >= NESTING_LIMIT + _HANDLER_NESTING:
            raise self.faults.in_handler()

    # Calls

    def call(self, function: Value, *arguments: Value) -> Results:
        """Calls from a builtin. A yield may not cross this call."""
        frame, nesting = self.frame, self.nesting
        if nesting & NESTING_MASK >= NESTING_LIMIT:
            self._too_nested()
        self.nesting = nesting + UNYIELDABLE
        results = getattr(function, "code", CALLABLES).apply(function, frame, arguments)
        self.frame, self.nesting = frame, nesting
        return results

    def call_yieldable(self, function: Value, arguments: Values) -> Results:
        """Lets a yield cross, in the dialects that have that."""
        frame, nesting = self.frame, self.nesting
        if nesting & NESTING_MASK >= NESTING_LIMIT:
            self._too_nested()
        self.nesting = nesting + self._yieldable
        results = getattr(function, "code", CALLABLES).apply(function, frame, arguments)
        self.frame, self.nesting = frame, nesting
        return results

    def call_metamethod(
        self, frame: Frame, site: object, handler: Value, a: Value, b: Value = MISSING, c: Value = MISSING
    ) -> Value:
        frame[1] = site
        self.frame, nesting = frame, self.nesting
        if nesting & NESTING_MASK >= NESTING_LIMIT:
            self._too_nested()
        self.nesting = nesting + (self._yieldable if type(frame[0]) is Function else UNYIELDABLE)
        call = (handler.code if type(handler) is Function else getattr(handler, "code", CALLABLES)).call
        if c is not MISSING:
            results = call(handler, frame, a, b, c)
        else:
            results = call(handler, frame, a) if b is MISSING else call(handler, frame, a, b)
        self.frame, self.nesting = frame, nesting
        return (results[0] if results else None) if type(results) is tuple else results

    def run(
        self, function: Value, *arguments: Value, handler: Callable[[Value], Value] | None = None
    ) -> Values:
        """The host's way in. An error that Lua does not catch is raised, after `handler` has seen it."""
        frame, nesting = self.frame, self.nesting
        try:
            with deep_recursion:
                outcome = protected_call(self, function, arguments, "uncaught", handler)
        finally:
            self.frame, self.nesting = frame, nesting
        if isinstance(outcome, LuaError):
            raise outcome
        return as_tuple(outcome)

    def close(self, finalize: bool = True) -> None:
        """Ends the state. With `finalize`, pending variables are closed and finalizers run, as `lua` does."""
        try:
            if finalize:
                with deep_recursion:
                    self.collector.close()
        finally:
            while self.at_close:
                self.at_close.pop()()

    # Tables and metatables

    def metatable(self, value: Value) -> Table | None:
        if type(value) is Table or isinstance(value, Userdata):
            return value.meta
        meta: Table | None = self.metatables.hash.get(type_name(value))
        return meta

    def metafield(self, value: Value, name: str) -> Value:
        if type(value) is Table:
            meta = value.meta
        else:
            meta = self.metatables.hash.get("string") if type(value) is str else self.metatable(value)
        return None if meta is None else meta.hash.get(name)

    def set_metatable(self, value: Value, meta: Table | None) -> None:
        if type(value) is not Table and not isinstance(value, Userdata):
            self.raw_set(self.metatables, type_name(value), meta)
            return
        if self.writable is None:
            self.store(value, "meta", meta)
        value.meta = meta
        if meta is not None and ("__gc" in meta.hash or "__mode" in meta.hash):
            self.collector.notice(value)

    def check_key(self, key: Value) -> None:
        if key is None or key != key:
            raise self.faults.runtime(f"table index is {'nil' if key is None else 'NaN'}")

    def raw_set(self, table: Table, key: Value, value: Value) -> None:
        if key is None or key != key:
            self.check_key(key)
        probes = self.probes
        writers = probes.field_hearers
        if writers and not (probes.watch.has_key(key) and probes.watch.has_owner(table)):
            writers = probes.writers
        if not writers:
            table.set(key, value)
            return
        is_named = type(key) is str
        frame, old = self.frame, table.hash.get(key) if is_named else table.get(key)
        for probe in writers:
            if probe.enabled:
                probe.on_field(table, key, old, value)
        if is_named and value is not None:
            table.hash[key] = value
        else:
            table.set(key, value)
        for probe in writers:
            if (probe.watches_fields_written or probe.watches_keys) and probe.enabled:
                probe.on_field_written(table, key, old)
                self.frame = frame

    def store(self, owner: object, name: str, value: Any) -> None:
        """Sets an attribute that is part of the program's state, so that probes can see it."""
        for probe in self.probes.writers:
            if probe.enabled:
                probe.on_attribute(owner, name, getattr(owner, name), value)
        setattr(owner, name, value)

    # Operators, with their metamethods

    def index(self, value: Value, key: Value) -> Value:
        return access.index(self.frame, None, value, key)

    def assign(self, target: Value, key: Value, value: Value) -> None:
        access.assign(self.frame, None, target, key, value)

    def length(self, value: Value) -> Value:
        return operators.length(self.frame, None, value)

    def equal(self, a: Value, b: Value) -> bool:
        return operators.equal(self.frame, None, a, b)

    def less_than(self, a: Value, b: Value) -> bool:
        return operators.less(self.frame, None, "__lt", a, b)

    def arithmetic(self, event: str, a: Value, b: Value) -> Value:
        return operators.arithmetic(self.frame, None, event, a, b)

    # Conversions

    def number(self, n: int) -> float:
        """A count as this dialect's number, for a builtin to store in a table or pass to a function."""
        return n if self.dialect.has_integers else float(n)

    def as_number(self, value: Value) -> float | None:
        if type(value) is int or type(value) is float:
            return value
        return parse_number(value, self.dialect) if type(value) is str else None

    def as_string(self, value: Value) -> str | None:
        if type(value) is str:
            return value
        if type(value) is int:
            return str(value)
        return format_number(value, self.dialect) if type(value) is float else None

    def raw_tostring(self, value: Value, for_program: bool = False) -> str:
        """What `tostring` gives where there is no __tostring. Runs no Lua."""
        if value is None:
            return "nil"
        if type(value) is bool:
            return "true" if value else "false"
        text = self.as_string(value)
        if text is not None:
            return text
        number = self.faults.builtin_number(value)
        shown = (
            f"builtin#{number}" if number else (given_address if for_program else shown_address)(self, value)
        )
        return f"{self.faults.shown_type(value)}: {shown.replace('(nil)', self.dialect.null_address)}"

    def tostring(self, value: Value) -> str:
        if type(value) is int and "number" not in self.metatables.hash:
            return str(value)
        handler = self.metafield(value, "__tostring")
        if handler is None:
            return value if type(value) is str else self.raw_tostring(value, for_program=True)
        text = self.as_string(first(self.call(handler, value)))
        if text is None:
            raise self.error("'__tostring' must return a string")
        return text
