"""The text of a unit, and the state at the point that it has reached."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from interp.engine.fusing.operands import NIL, NUMERIC, UNKNOWN, Fact, Number, Operand
from interp.engine.fusing.state import CALLED, CHANGED, CLEAN, Load, State, joined
from interp.runtime.frames import FIRST_LOCAL
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MISSING, Value

_SMALL: Final = (1 << 30) - 1  # CPython compares integers up to here twice as fast


class Exit(NamedTuple):
    """How to leave from a line."""

    operation: int  # the index of the one to run
    dirty: tuple[int, ...]
    framed: bool
    is_miss: bool  # it was not planned
    paid: str | None  # the operation's `allocation`, if it has already paid the clock and the collector
    unspent: int = 0  # the instructions that a count hook has been paid for too early


class Line(NamedTuple):
    depth: int
    text: str
    exit: Exit | None
    held: tuple[str, ...]  # the variables that hold operands, for the collector


class Stretch(NamedTuple):
    """Statements that pay a count hook together (see `hooks`)."""

    lines: list[Line]
    start: int  # the index of the payment among them
    total: int
    following: int  # the operation that may join them


class Branch(NamedTuple):
    lines: list[Line]
    state: State


class Writer:
    def __init__(self, frame_size: int, framed: bool) -> None:
        self._frame_size = frame_size
        self._temporaries = 0
        self._reserved: set[str] = set()  # the temporaries that outlive their statement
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
        self.unspent = 0  # what it has paid to a count hook
        self.stretch: Stretch | None = None

    def begin(self, index: int, cautious: bool = False) -> None:
        """Starts a statement."""
        self.index, self.cautious, self.paid, self.unspent = index, cautious, None, 0
        self.state.phase, self._temporaries = CLEAN, 0
        self._reserved = {name for load, held in self.state.loaded.items() for name in (load.subject, held)}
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
            exit if paid is None else exit._replace(paid=paid, unspent=1),  # a first pass is paid for
        )
        if not condition:
            self.state.reachable = False

    def tick(self, index: int) -> None:
        """Leaves where the clock's alarm is due, or the unit is stale: its `clocked` then has no ticks."""
        self._add("for _ in clocked.ticks: break", None)
        self._add("else: raise Miss", self._exit(index, False))

    def _exit(self, index: int, is_miss: bool) -> Exit:
        runs_again = index == self.index and self.state.phase == CLEAN
        paid, unspent = (self.paid, self.unspent) if runs_again else (None, 0)
        return Exit(index, tuple(self.state.dirty), self.state.framed, is_miss, paid, unspent)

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

    def nest(self, header: str, lines: list[Line]) -> None:
        """For the lines of a `branch`."""
        self.emit(header)
        self.lines += lines or [Line(self.depth + 1, "pass", None, ())]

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
        while (name := f"t{self._temporaries}") in self._reserved:
            self._temporaries += 1
        self.state.facts.pop(name, None)
        return name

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
        if "wide" in operand.marks:  # it often does wrap
            n = self.let(f"{operand}" + f" & {MASK}" * (operand.low < 0 or operand.high > MASK), int)
            self.emit(f"if {n} > {MAX_INTEGER}: {n} -= {MASK + 1}")
        else:
            n = self.let(operand.text, int)
            tests = [f"{n} > {_SMALL} and {n} > {MAX_INTEGER}"] * (operand.high > MAX_INTEGER)
            tests += [f"{n} < {-_SMALL} and {n} < {MIN_INTEGER}"] * (operand.low < MIN_INTEGER)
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
        operand = self.named(operand)
        fact, checked = self.state.facts.get(operand.place, UNKNOWN), operand.called(operand.text)
        checked.slot = operand.slot
        if fact.kind is kind or (kind is Number and fact.kind in NUMERIC):  # found since it was read
            checked.kind, checked.low, checked.high = fact
            return checked
        if (earlier := operand.before("reload")) is not None and earlier.kind is kind:
            self.miss_if(f"{checked} is not {earlier}")
            checked.kind, checked.low, checked.high = earlier.fact
            return checked
        if kind is Number:
            self.miss_if(f"type({checked}) is not float and type({checked}) is not int")
        elif kind is NIL:
            self.miss_if(f"{self.variable(checked)} is not None")
        else:  # quicker than `type` while the class stays the same
            self.miss_if(f"{checked}.__class__ is not {self.data(kind)}")
        checked.kind = kind
        if checked.constant is MISSING:
            self.learn(checked, checked.fact)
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
        with self.block("while True:"):  # the slow way must not run inside a handler
            with self.block("try:"):
                self._catching, before = True, self._temporaries
                result = self.wrapped(quick()).text
                if result != f"t{self._temporaries}" or self._temporaries == before:
                    result = self.let(result).text
                self._catching = False
                self.emit("break")
            self.emit("except MISSES: pass")
            self.emit(f"{result} = {slow()}; break")
        return Operand(result)

    def change(self) -> None:
        self.state.phase = max(self.state.phase, CHANGED)

    def commit(self, site: object = None) -> None:
        """Before anything that may call Lua or raise a Lua error. It stores the site, if one is given."""
        self.state.phase, self.stretch = CALLED, None
        self.state.loaded.clear()
        self.spill(None if site is None else self.data(site))

    def spill(self, site: str | None = None) -> None:
        state = self.state
        if state.framed:
            stores = [f"f[{slot}] = v{slot}" for slot in sorted(state.dirty)] + [f"f[1] = {site}"] * bool(
                site
            )
            if stores:
                self._add("; ".join(stores), None)
        else:
            slots = [f"v{n}" if n in state.dirty else "None" for n in range(FIRST_LOCAL, self._frame_size)]
            self._add(f"f = [fn, {site}, parent, parent[3] + 1, None, {', '.join(slots)}]", None)
        state.framed, state.dirty = True, set()

    # Locals

    def read(self, slot: int) -> Operand:
        operand = Operand(f"v{slot}", *self.state.facts.get(slot, UNKNOWN))
        if self.state.phase == CALLED and slot not in self.state.dirty:  # a debugger may have changed it
            return self.let(f"f[{slot}]").made_from("reload", operand)
        operand.slot = slot
        return operand

    def write(self, slot: int, operand: Operand) -> None:
        self.change()
        self.emit(f"v{slot} = {operand}")
        self.declared(slot, operand.fact)

    def declared(self, slot: int, fact: Fact = UNKNOWN) -> None:
        self.forget([slot])
        self.state.facts[slot] = fact
        self.state.dirty.add(slot)

    def forget(self, slots: list[int]) -> None:
        for slot in slots:
            self.state.facts.pop(slot, None)
            self.state.dirty.discard(slot)
        if self.state.loaded:
            names = [f"v{slot}" for slot in slots]
            self.state.unload(lambda load: load.subject in names)

    # What need not be read again

    def recall(self, load: Load) -> Operand | None:
        name = self.state.loaded.get(load)
        return None if name is None else Operand(name, *self.state.facts.get(name, UNKNOWN))

    def remember(self, load: Load, operand: Operand) -> Operand:
        if operand.text[0] == "t" and operand.text[1:].isdigit() and not self._catching:
            self.state.loaded[load] = operand.text
            if operand.kind is not None:
                self.learn(operand, operand.fact)
        return operand

    def note(self, load: Load) -> None:
        """For a load that has no value."""
        if not self._catching:
            self.state.loaded[load] = ""

    def learn(self, operand: Operand, fact: Fact) -> None:
        if not self._catching:
            self.state.facts[operand.place] = fact

    # Branches

    def branch(
        self, write: Callable[[], object], state: State | None = None, known: State | None = None
    ) -> Branch:
        """Writes aside, one level deeper, from the current state or the given one, with what is `known`."""
        state = state or self.state
        outer = self.lines, self.state, self.held, self.index, self.cautious, self.paid, self.unspent
        temporaries, reserved, self.held = self._temporaries, self._reserved, self.held.copy()
        self.lines, self.state = [], state.knowing(known or state)
        self.depth += 1
        write()
        self.depth -= 1
        branch = Branch(self.lines, self.state)
        self.lines, self.state, self.held, self.index, self.cautious, self.paid, self.unspent = outer
        self._temporaries, self._reserved = max(temporaries, self._temporaries), reserved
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
                self.nest(header, lines)
            states.append(state)
        self.state = joined(states)
