"""Probes: the one way to watch a running program.

A probe says what it wants to see, and the machine rebuilds just those parts with reports in them. What no
probe asks for runs untouched. When that changes, call `vm.probes.refresh`.
"""

from __future__ import annotations

from _thread import RLock
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary, WeakSet

from interp.runtime.frames import Frame
from interp.runtime.numbers import MAX_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Cell, Value, Values
from interp.runtime.watch import Watch, watch_of

if TYPE_CHECKING:
    from interp.runtime.calls import Code
    from interp.runtime.coroutines import Coroutine
    from interp.runtime.errors import Catcher, LuaError
    from interp.runtime.machine import Machine


class Probe:
    """Override what you need. During a report, `vm.frame` is the frame that it is about."""

    enabled = True  # cleared for a while by `Probes.muted`
    is_part_of_program = False  # it then goes first, so that the others see what it has done
    watches_writes = False  # whether on_field, on_cell and on_attribute are wanted
    watches_fields_written = False  # and on_field_written too

    # Watching all writes, or following `vm.natives`, stops all fusing. These slow only the code concerned.
    # Writes that were not asked for may be reported too.
    watches_keys: frozenset[Any] = frozenset()  # as `stored_key` has them: on_field and on_field_written
    watches_variables: frozenset[str] = frozenset()  # captured locals, by name: on_cell_written
    watches_owners: frozenset[int] | None = None  # narrows both to the tables and cells that have these ids
    follows_builtins: frozenset[str] = frozenset()  # by name: on_call and on_return

    def operations(self, code: Any) -> Iterable[int]:
        """The indexes into a Prototype's `operations` before which to call `on_operation`."""
        return ()

    def follows(self, code: Any) -> bool:
        """Whether to report calls and returns of a Prototype, or of all builtins for `vm.natives`."""
        return False

    def watches_locals(self, code: Any) -> bool:
        return False

    def watched_locals(self, code: Any) -> Collection[Any]:
        """Cheaper than `watches_locals`: the uncaptured variables whose assignments `on_local` is to hear."""
        return ()

    def wraps(self, code: Any) -> bool:
        """For a probe that must see everything and cannot afford the reports: whether to call `wrap`."""
        return False

    def wrap(self, code: Any, operation: Any, step: Callable[[Frame], int]) -> Callable[[Frame], int]:
        """What is to run in place of an operation's step. It must heed `enabled` itself."""
        return step

    def hears_switches(self) -> bool:
        """Whether `on_switch` is wanted now."""
        return type(self).on_switch is not Probe.on_switch

    def on_operation(self, frame: Frame, operation: Any) -> int | None:
        """May return the index of an operation to run in place of this one."""
        return None

    def on_call(self, frame: Frame, arguments: Values) -> None:
        """After a tail call, `lost_tail_calls(frame)` is positive, and the caller reports no return."""

    def on_return(self, frame: Frame, results: Values) -> None:
        pass

    def on_local(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        """After `frame[slot]` was declared or assigned. The slot of a captured variable holds its Cell."""

    def on_local_set(self, frame: Frame, slot: int, variable: Any, old: Value) -> None:
        """As `on_local`, for every probe, when a debugger or the debug library sets the slot."""

    def on_field(self, table: Table, key: Value, old: Value, new: Value) -> None:
        """Just before the write, like `on_cell` and `on_attribute`."""

    def on_field_written(self, table: Table, key: Value, old: Value) -> None:
        pass

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        """A captured local is assigned. Filling a new cell is not reported."""

    def on_cell_written(self, cell: Cell, old: Value) -> None:
        """After the program has assigned one of the `watches_variables`."""

    def on_cell_set(self, cell: Cell, old: Value) -> None:
        """For every probe, after a debugger or a library has set a captured local."""

    def on_attribute(self, owner: object, name: str, old: Any, new: Any) -> None:
        """Any other change: a `meta`, a function's `upvalues`, a coroutine's `status` ..."""

    def on_change(self, is_over: bool) -> None:
        """Around the writes that a debugger's user makes, for the probes that are not muted meanwhile."""

    def on_sparse_length(self, table: Table, length: int) -> None:
        """The program has asked for the length of a table that may have holes."""

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        """Before the message handler runs and before anything is closed."""

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        """The faulting frames are gone; they report no returns."""

    def on_create(self, thread: Coroutine) -> None:
        pass

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        """Control has passed to `entered`, by "resume", "yield", "return", "error" or "close"."""

    def on_load(self, chunk: Any) -> None:
        pass


class Probes:
    """A machine's probes. `add`, `remove` and `refresh` may be called from any thread."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._built: WeakKeyDictionary[Code, None] = WeakKeyDictionary()
        self._held_back: WeakSet[Code] = WeakSet()  # placed while nothing could be fused
        self.lock = RLock()
        self.all: tuple[Probe, ...] = ()
        self.writers: tuple[Probe, ...] = ()
        self.watch = Watch()
        self.field_hearers: tuple[Probe, ...] = ()  # the writers, and those that watch keys
        self._aliases: set[str] = set()
        self._is_unwritable = False
        self.switch_hearers: tuple[Probe, ...] = ()
        self.watch_switches = False
        self.is_muted = False

    def add(self, probe: Probe, codes: Iterable[Code] | None = None) -> None:
        """`codes` are the only ones that it wants anything of, where asking about all would be too slow."""
        with self.lock:
            if probe not in self.all:
                self.all = (probe, *self.all) if probe.is_part_of_program else (*self.all, probe)
            self.refresh(codes)

    def remove(self, probe: Probe, codes: Iterable[Code] | None = None) -> None:
        with self.lock:
            self.all = tuple(other for other in self.all if other is not probe)
            self.refresh(codes)

    def register(self, code: Code) -> None:
        """Called when a function is first built: until then there is nothing to rebuild."""
        with self.lock:
            self._built[code] = None
            if self.all:
                self.refresh([code])
            else:
                code.place_probes()

    def unregister(self, code: Code) -> None:
        with self.lock:
            self._built.pop(code, None)
            self._held_back.discard(code)

    def refresh(self, codes: Iterable[Code] | None = None) -> None:
        """Asks the probes again about these functions, or about all."""
        with self.lock:
            watch = watch_of(self.all, self._aliases)
            self.field_hearers = tuple(
                [each for each in self.all if each.watches_writes or each.watches_keys]
            )
            if watch != self.watch:
                self.watch, codes = watch, None
            self._watch_writes(tuple(probe for probe in self.all if probe.watches_writes))
            self._set_writable()
            vm = self._vm
            self.switch_hearers = tuple([probe for probe in self.all if probe.hears_switches()])
            self.watch_switches = bool(self.switch_hearers or self.writers)
            vm.natives.place_probes()
            vm.fused_depth = -1 if self.writers or vm.natives.followers else vm.dialect.call_depth_limit
            chosen = [code for code in (list(self._built) if codes is None else codes) if code in self._built]
            if vm.fused_depth < 0:
                self._held_back.update(chosen)
            elif self._held_back:
                chosen += self._held_back
                self._held_back.clear()
            for code in chosen:
                code.place_probes()

    def refresh_on_entry(self, codes: Iterable[Code] | None = None) -> None:
        """Like `refresh`, but cheap: each function waits for its next call. Its running frames miss out."""
        with self.lock:
            self.refresh(())
            for code in list(self._built) if codes is None else codes:
                code.place_probes_on_entry()

    def built(self) -> list[Code]:
        """The functions that have been called."""
        with self.lock:
            return list(self._built)

    def note_aliases(self, *names: str) -> None:
        """Variables with these names may share a cell from now on."""
        with self.lock:
            self._aliases.update(names)
            if self.watch.variables:
                self.refresh(())

    def ignore_items(self, table: Value, first: int = 1, last: int = MAX_INTEGER) -> bool:
        """Whether these items of a table may be changed directly, even if it is not `vm.writable`."""
        if type(table) is not Table or self.writers or self._is_unwritable:
            return False
        return not (self.watch.has_owner(table) and self.watch.has_items(first, last))

    def active(self) -> Iterator[Probe]:
        return (probe for probe in self.all if probe.enabled)

    @contextmanager
    def muted(self, *kept: Probe) -> Iterator[None]:
        """Hides what runs inside, such as a watch expression, from all probes but the kept ones."""
        silenced = [probe for probe in self.active() if probe not in kept]
        for probe in silenced:
            probe.enabled = False
        was_muted, self.is_muted = self.is_muted, True
        try:
            with self._vm.collector.held(), self._vm.clock.held(), self._vm.outside.pausing():
                yield
        finally:
            self.is_muted = was_muted
            for probe in silenced:
                probe.enabled = True

    @contextmanager
    def unwritable(self) -> Iterator[None]:
        """Turns off the quick paths that change a table, of which `#` is one."""
        self._vm.writable, self._is_unwritable = None, True
        try:
            yield
        finally:
            with self.lock:
                self._is_unwritable = False
                self._set_writable()

    def _set_writable(self) -> None:
        """This also reaches the statements that are already under way in the callers."""
        is_watched = self.field_hearers or self.watch.variables or self._is_unwritable
        self._vm.writable = None if is_watched else Table

    def _watch_writes(self, writers: tuple[Probe, ...]) -> None:
        was_watching, self.writers = bool(self.writers), writers
        if bool(writers) == was_watching:
            return
        vm = self._vm
        if not writers:
            del vm.Cell.__setattr__
            return

        fill = vars(Cell)["value"].__set__

        def write_cell(cell: Cell, name: str, new: Value) -> None:
            old = getattr(cell, name, MISSING)
            if old is not MISSING:
                for probe in self.writers:
                    if probe.enabled:
                        probe.on_cell(cell, old, new)
            fill(cell, new)

        vm.Cell.__setattr__ = write_cell  # type: ignore[method-assign,assignment]
