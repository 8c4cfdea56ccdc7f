"""A log of all that a run does to its state, from which `Timeline` can undo and redo it.

The log is one flat list, three items to an entry, since an object for each would triple the memory:

    frame, Operation, tick    a statement begins, or a function is at its `end`; with the clock's reading
    frame, RETURN, None       the frame has returned
    frame, Variable, value    a local's slot is written; a bare slot number where no variable is known
    Table, key, value         a field is written
    Cell, None, value
    owner, name, value        an attribute is written; a table stands in a tuple, to tell this from a field
    Mark, None, value         anything rarer

`value` is what the place does not hold now: the old value, or the new one while the entry is undone.

Frames link to their callers, so a step's frame gives its whole stack. Only the callers' sites change later.
Each frame therefore gets a *stamp*, as a last item: the site from which it was called.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import length_hint
from typing import Any, Final

from interp.engine import sites
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import Step
from interp.recording.pages import Pages
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.faults import Interruption
from interp.runtime.frames import FIRST_LOCAL, FUNCTION, PARENT, RESULT, SITE, Frame, lua_frames
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Cell, Value, Values
from interp.syntax import ast

STATEMENTS_KEPT: Final = 1_000_000
BYTES_KEPT: Final = 300_000_000
RETURN: Final = object()

_PAGE: Final = 1000  # statements; the limits are checked between pages
_NO_SITE: Final = ast.Node(-1, -1, -1)
_SITES: Final = frozenset(
    kind
    for kind in (*vars(ast).values(), *vars(sites).values(), Interruption, Catcher)
    if isinstance(kind, type) and issubclass(kind, ast.Node | Interruption | Catcher)
)


class Mark:
    """`kind` is "start", "create", "switch", "error", "catch", "call" for a builtin's, or "change" and
    "changed" around the user's own writes.

    After it, `top` is the running frame.
    """

    __slots__ = ("detail", "kind", "site", "tick", "top")

    def __init__(self, kind: str, tick: int, top: Frame, detail: Any = None) -> None:
        self.kind, self.tick, self.top, self.site, self.detail = kind, tick, top, top[SITE], detail


def stamp(frame: Frame) -> None:
    while type(frame[-1]) not in _SITES and (parent := frame[PARENT]) is not None:
        if parent[FUNCTION] is None:  # a marker of tail calls
            parent = parent[PARENT]
        frame.append(parent[SITE] or _NO_SITE)
        frame = parent


def call_site(frame: Frame) -> Any:
    return None if frame[-1] is _NO_SITE else frame[-1]


class WriteProbe(Probe):
    """A probe of its own, since the console's writes belong in the log and its statements do not."""

    def __init__(self, log: list[Any], mark: Callable[[str, object], None]) -> None:
        self._log, self._mark = log, mark

    def on_change(self, is_over: bool) -> None:
        self._mark("changed" if is_over else "change", None)

    def on_field(self, table: Table, key: Value, old: Value, new: Value) -> None:
        self._log += (table, key, old)

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        self._log += (cell, None, old)

    def on_attribute(self, owner: object, name: str, old: Any, new: Any) -> None:
        self._log += ((owner,) if type(owner) is Table else owner, name, old)

    def on_local_set(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        if self.watches_writes:
            self._log += (frame, variable or slot, old)


class Journal(Probe):
    """Add it and its `writes` to the machine's probes. It records from `start` to `stop`."""

    def __init__(self, vm: Machine, on_page: Callable[[int], None] = lambda statements: None) -> None:
        self._vm, self._on_page = vm, on_page
        self.log: list[Any] = []
        self.dropped = 0  # entries that are gone from the front; with it, positions stay the same
        self.is_cut = False  # the run began before the log does
        self.writes = WriteProbe(self.log, self._mark)
        self.recording = False
        self.marks_calls = False  # of builtins, which nearly doubles its cost
        self.statement_limit, self.byte_limit = STATEMENTS_KEPT, BYTES_KEPT
        self._left = _PAGE
        self._page_size = _PAGE
        self._pages = Pages(self.log)
        self.handled: list[
            tuple[int, Mark]
        ] = []  # the errors under a message handler and their catches, by position
        self._tracked: set[int] = set()  # the numbers of the threads that have run
        self._under_way: dict[int, tuple[Frame, Frame]] = {}  # frames in an unwrapped statement, with a copy

    def start(self, top: Frame, between_statements: bool = True) -> None:
        """On the program's thread, or before the program runs."""
        vm = self._vm
        self.is_cut = top[PARENT] is not None or vm.clock.now > 0
        self.recording = self.writes.watches_writes = True
        self._page_size = self._left = min(_PAGE, self.statement_limit)
        vm.probes.refresh_on_entry()
        self._track(vm.thread, top)
        if between_statements:
            self._under_way.pop(id(top), None)
        self.log += (Mark("start", vm.clock.now, top), None, None)

    def stop(self) -> None:
        """What comes before a gap cannot be reached again, so it all goes."""
        self.recording = self.writes.watches_writes = False
        self.dropped += len(self.log) // 3
        for collection in (self.log, self.handled, self._tracked, self._under_way):
            collection.clear()
        self._pages = Pages(self.log)
        self._vm.probes.refresh()

    def _track(self, thread: Coroutine, top: Frame) -> None:
        self._tracked.add(thread.number)
        stamp(top)
        frames = lua_frames(top)
        self._under_way.update({id(frame): (frame, frame.copy()) for frame in frames})
        self._vm.probes.refresh({frame[FUNCTION].code for frame in frames})

    def settle(self, frame: Frame) -> None:
        """Logs what a frame's statement has written, if that was under way when the recording began."""
        if (known := self._under_way.pop(id(frame), None)) is None:
            return
        code, before = frame[FUNCTION].code, known[1]
        visible = {FIRST_LOCAL + variable.slot: variable for variable in code.visible_locals(frame)}
        for slot in range(FIRST_LOCAL, FIRST_LOCAL + code.tree.slot_count):
            if frame[slot] is not before[slot]:
                self.log += (frame, visible.get(slot, slot), before[slot])

    # As a probe

    def wraps(self, code: Any) -> bool:
        return self.recording

    def wrap(self, code: Prototype, operation: Operation, step: Step) -> Step:
        extend, under_way, writes = self.log.extend, self._under_way, operation.writes
        vm, clock = self._vm, self._vm.clock
        is_first, stops, returns = operation.index == 1, operation.stops, operation.kind == "return"
        slot = FIRST_LOCAL + writes[0].slot if len(writes) == 1 and not writes[0].captured else 0
        variable, ended = writes[0] if slot else None, operation.other
        if writes and not slot:
            step = self._with_slots(operation, step)

        def recorded(f: Frame) -> int:
            if not self.enabled:
                return step(f)
            if is_first:
                stamp(f)
            if under_way and id(f) in under_way:
                f[SITE] = operation.site
                self.settle(f)
            if stops:
                self._left = left = self._left - 1
                if left < 0 and not self._turn_page():
                    return step(f)
                extend((f, operation, clock._last - length_hint(vm.ticks)))  # `clock.now`, without a call
            if slot:
                old = f[slot]
                following = step(f)
                if following != ended and self.recording:
                    extend((f, variable, old))
                    if type(old) is str and len(old) > 100_000:
                        self._end_page_early()
                return following
            if not returns:
                return step(f)
            if not stops and self.recording:
                extend((f, operation, clock.now))
            step(f)
            if type(f[RESULT]) is not list and self.recording:  # a list is a tail call still to make
                extend((f, RETURN, None))
            return 0

        return recorded

    def _with_slots(self, operation: Operation, step: Step) -> Step:
        extend, ended = self.log.extend, operation.other
        places = [(FIRST_LOCAL + variable.slot, variable) for variable in operation.writes]

        def with_slots(f: Frame) -> int:
            before, following = f.copy(), ended
            try:
                following = step(f)
            finally:
                for slot, variable in places if self.enabled and self.recording else ():
                    if following != ended or f[slot] is not before[slot]:
                        extend((f, variable, before[slot]))
                        if variable.captured and f[slot] is not before[slot]:  # a new cell's first value
                            extend((f[slot], None, None))
            return following

        return with_slots

    def follows(self, code: Any) -> bool:
        return self.recording and self.marks_calls and code is self._vm.natives

    def on_call(self, frame: Frame, arguments: Values) -> None:
        self._mark("call", arguments)

    def on_create(self, thread: Coroutine) -> None:
        if self.enabled:
            self._mark("create", thread)

    def hears_switches(self) -> bool:
        return self.recording

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        if self.recording:
            if entered.number not in self._tracked:
                self._track(entered, self._vm.frame)
            stamp(left.frame)
            self._mark("switch", (kind, left, entered), entered.frame)

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        self._mark("error", (error, catcher), is_handled=catcher.handler is not None)

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._mark("catch", catcher, is_handled=catcher.handler is not None)

    def _mark(self, kind: str, detail: object, value: object = None, is_handled: bool = False) -> None:
        if self.recording:
            stamp(self._vm.frame)
            mark = Mark(kind, self._vm.clock.now, self._vm.frame, detail)
            if is_handled:
                self.handled.append((self.dropped + len(self.log) // 3, mark))
            self.log += (mark, None, value)

    # Keeping within the limits

    def _end_page_early(self) -> None:
        self._page_size -= max(self._left, 0)
        self._left = min(self._left, 0)

    def _turn_page(self) -> bool:
        """Says whether it is still recording."""
        statements = self._page_size
        self._page_size = min(_PAGE, self.statement_limit)
        self._left = self._page_size - 1
        if dropped := self._pages.turn(statements, self.statement_limit, self.byte_limit):
            self.dropped, self.is_cut = self.dropped + dropped, True
            self.handled = [each for each in self.handled if each[0] >= self.dropped]
        self._on_page(statements)
        return self.recording
