"""The text of a unit, and what is known at the point that it has reached."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from interp.engine.fusing.operands import NIL, NUMERIC, UNKNOWN, Fact, Number, Operand
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MISSING, Value

# How far the current statement has got.
CLEAN: Final = 0  # it can be run again from its start
CHANGED: Final = 1
CALLED: Final = 2  # anything may have happened, and the frame is exact


class Exit(NamedTuple):
    """How to leave from a line."""

    operation: int  # the index of the one to run
    dirty: tuple[int, ...]
    framed: bool
    is_miss: bool  # it was not planned
    paid: str | None  # the operation's `allocation`, if it has already paid the clock and the collector


class Line(NamedTuple):
    depth: int
    text: str
    exit: Exit | None
    held: tuple[str, ...]  # the variables that hold operands, for the collector


class State:
    __slots__ = ("dirty", "facts", "framed", "phase", "reachable")

    def __init__(self, framed: bool) -> None:
        self.facts: dict[int, Fact] = {}  # by frame slot
        self.dirty: set[int] = set()  # the slots whose variable is newer than the frame
        self.framed = framed  # a function that calls nothing may never need its frame
        self.phase = CLEAN
        self.reachable = True

    def copy(self) -> State:
        other = State(self.framed)
        other.facts, other.dirty = self.facts.copy(), self.dirty.copy()
        other.phase, other.reachable = self.phase, self.reachable
        return other


def joined(states: list[State]) -> State:
    """The states agree on `framed`."""
    live = [state for state in states if state.reachable] or states[:1]
    result = live[0].copy()
    for state in live[1:]:
        result.facts = {
            slot: fact.join(state.facts.get(slot, UNKNOWN)) for slot, fact in result.facts.items()
        }
        result.dirty |= state.dirty
        result.phase = max(result.phase, state.phase)
    return result


class Branch(NamedTuple):
    lines: list[Line]
    state: State


class Writer:
    def __init__(self, frame_size: int, framed: bool) -> None:
        self._frame_size = frame_size
        self._temporaries = 0
        self._catching = False  # a miss is caught on the spot
        self._names: dict[int, str] = {}
        self.globals: dict[str, Any] = {}
        self.lines: list[Line] = []
        self.depth = 0
        self.state = State(framed)
        self.held: list[str] = []
        self.index = 0  # of the current operation
        self.cautious = False  # it has missed too often to leave again
        self.paid: str | None = None

    def begin(self, index: int, cautious: bool = False) -> None:
        """Starts a statement."""
        self.index, self.cautious, self.paid = index, cautious, None
        self.state.phase, self._temporaries = CLEAN, 0
        self.held.clear()

    # Text

    def emit(self, text: str) -> None:
        may_leave = self.state.phase == CLEAN and not self._catching
        self._add(text, self._exit(self.index, True) if may_leave else None)

    def leave(self, index: int, condition: str = "", is_miss: bool = False, paid: str | None = None) -> None:
        exit = self._exit(index, is_miss)
        if condition == "stale" and self.lines and self.lines[-1][:2] == (self.depth, "if stale: raise Miss"):
            return
        self._add(
            f"if {condition}: raise Miss" if condition else "raise Miss",
            exit if paid is None else exit._replace(paid=paid),
        )
        if not condition:
            self.state.reachable = False

    def tick(self, index: int) -> None:
        """Leaves where the clock's alarm is due, or the unit is stale: its `clocked` then has no ticks."""
        self._add("for _ in clocked.ticks: break", None)
        self._add("else: raise Miss", self._exit(index, False))

    def _exit(self, index: int, is_miss: bool) -> Exit:
        paid = self.paid if index == self.index and self.state.phase == CLEAN else None
        return Exit(index, tuple(self.state.dirty), self.state.framed, is_miss, paid)

    def _add(self, text: str, exit: Exit | None) -> None:
        self.lines.append(Line(self.depth, text, exit, tuple(self.held)))

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.emit(header)
        self.depth += 1
        count = len(self.lines)
        yield
        if len(self.lines) == count:
            self.emit("pass")
        self.depth -= 1

    def data(self, value: object) -> str:
        """The name of a global that holds the value."""
        name = self._names.setdefault(id(value), f"k{len(self._names)}")
        self.globals[name] = value
        return name

    def constant(self, value: Value) -> Operand:
        if type(value) is int:
            operand = Operand(f"({value})", int, value, value)
        elif value is None or type(value) is bool:
            operand = Operand(repr(value), type(value))
        else:
            is_plain = type(value) is float and math.isfinite(value)
            operand = Operand(f"({value!r})" if is_plain else self.data(value), type(value))
        operand.constant = value
        return operand

    def fresh(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def let(self, text: str, kind: Any = None, low: int = MIN_INTEGER, high: int = MAX_INTEGER) -> Operand:
        name = self.fresh()
        self.emit(f"{name} = {text}")
        return Operand(name, kind, low, high)

    def named(self, operand: Operand) -> Operand:
        """For an operand that is used more than once."""
        if operand.text.isidentifier() or operand.constant is not MISSING:
            return operand
        return operand.called(self.let(operand.text).text)

    def variable(self, operand: Operand) -> Operand:
        """For an operand of `is`, where Python warns of a literal."""
        return operand if operand.text.isidentifier() else operand.called(self.let(operand.text).text)

    def wrapped(self, operand: Operand) -> Operand:
        """Sums and products wrap once, at the end."""
        if operand.kind is not int or (operand.low >= MIN_INTEGER and operand.high <= MAX_INTEGER):
            return operand
        n = self.let(operand.text, int)
        tests = [f"{n} > {MAX_INTEGER}"] * (operand.high > MAX_INTEGER)
        tests += [f"{n} < {MIN_INTEGER}"] * (operand.low < MIN_INTEGER)
        self.emit(f"if {' or '.join(tests)}: {n} = wrap({n})")
        return n

    # Speculation

    @property
    def speculates(self) -> bool:
        return self.state.phase == CLEAN and not self.cautious

    def miss_if(self, condition: str) -> None:
        self.emit(f"if {condition}: raise Miss")

    def give_way_if(self, guard: str | None) -> None:
        """Takes the slow way for a probe's sake, which is no miss. Nothing has changed yet."""
        if guard is not None and self._catching:
            self.miss_if(guard)
        elif guard is not None:
            self.leave(self.index, guard)

    def check(self, operand: Operand, kind: Any) -> Operand:
        """The operand, known to be of this kind."""
        if operand.kind is kind or (kind is Number and operand.kind in NUMERIC):
            return operand
        checked = self.named(operand)
        if kind is Number:
            self.miss_if(f"type({checked}) is not float and type({checked}) is not int")
        else:
            self.miss_if(
                f"{checked} is not None" if kind is NIL else f"type({checked}) is not {self.data(kind)}"
            )
        checked = checked.called(checked.text)
        checked.kind = kind
        if operand.slot and not self._catching:
            self.state.facts[operand.slot] = checked.fact
        return checked

    def attempt(
        self, quick: Callable[[], Operand] | None, slow: Callable[[], str], may_leave: bool = True
    ) -> Operand:
        """An operation by its quick way, which may miss before it changes anything, or else the slow one."""
        if quick is not None and may_leave and self.speculates:
            return quick()
        self.commit()
        if quick is None:
            return self.let(slow())
        result = self.fresh()
        with self.block("try:"):
            self._catching = True
            self.emit(f"{result} = {self.wrapped(quick())}")
            self._catching = False
        self.emit(f"except MISSES: {result} = MISSING")
        with self.block(f"if {result} is MISSING:"):
            self.emit(f"{result} = {slow()}")
        return Operand(result)

    def change(self) -> None:
        self.state.phase = max(self.state.phase, CHANGED)

    def commit(self) -> None:
        """Before anything that may call Lua or raise a Lua error."""
        self.state.phase = CALLED
        self.spill()

    def spill(self) -> None:
        state = self.state
        if state.framed:
            if state.dirty:
                self._add("; ".join([f"f[{slot}] = v{slot}" for slot in sorted(state.dirty)]), None)
        else:
            slots = [f"v{n}" if n in state.dirty else "None" for n in range(FIRST_LOCAL, self._frame_size)]
            self._add(f"f = [fn, None, parent, parent[3] + 1, None, {', '.join(slots)}]", None)
        state.framed, state.dirty = True, set()

    # Locals

    def read(self, slot: int) -> Operand:
        if self.state.phase == CALLED and slot not in self.state.dirty:  # a debugger may have changed it
            return self.let(f"f[{slot}]")
        operand = Operand(f"v{slot}", *self.state.facts.get(slot, UNKNOWN))
        operand.slot = slot
        return operand

    def write(self, slot: int, operand: Operand) -> None:
        self.change()
        self.emit(f"v{slot} = {operand}")
        self.declared(slot, operand.fact)

    def declared(self, slot: int, fact: Fact = UNKNOWN) -> None:
        self.state.facts[slot] = fact
        self.state.dirty.add(slot)

    def forget(self, slots: list[int]) -> None:
        for slot in slots:
            self.state.facts.pop(slot, None)
            self.state.dirty.discard(slot)

    # Branches

    def branch(self, write: Callable[[], object], state: State | None = None) -> Branch:
        """Writes aside, one level deeper, from the current state or the given one."""
        outer = self.lines, self.state, self.held, self.index, self.cautious, self.paid
        temporaries, self.held = self._temporaries, self.held.copy()
        self.lines, self.state = [], (state or self.state).copy()
        self.depth += 1
        write()
        self.depth -= 1
        branch = Branch(self.lines, self.state)
        self.lines, self.state, self.held, self.index, self.cautious, self.paid = outer
        self._temporaries = max(temporaries, self._temporaries)
        return branch

    def choose(self, condition: str, yes: Branch, no: Branch) -> None:
        live = [branch.state for branch in (yes, no) if branch.state.reachable]
        called = any(state.phase == CALLED for state in live)
        framed = any(state.framed for state in live)
        states = []
        for header, branch in ((f"if {condition}:", yes), ("else:", no)):
            lines, state = branch
            if state.reachable and (called or (framed and not state.framed)):
                more, state = self.branch(self.commit if called else self.spill, state)
                lines = lines + more
            if lines or branch is yes:
                self.emit(header)
                self.lines += lines or [Line(self.depth + 1, "pass", None, ())]
            states.append(state)
        self.state = joined(states)
