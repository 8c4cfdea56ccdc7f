"""What the kinds of breakpoint have in common.

Every kind is decided in two parts. Its `at` method only looks up the candidates for a step or a write, which
may be a recorded one. A `Checker` then tests them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import ClassVar, NamedTuple, Self, TypeAlias

from interp.debugger.breakpoints.conditions import Rule, Trigger
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.error_info import RaisedError
from interp.dialects import Dialect, get_dialect
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import Frame
from interp.runtime.values import Value


@dataclass(eq=False, kw_only=True)
class Breakpoint(ABC):
    reason: ClassVar[str] = "breakpoint"  # of the stops that it makes

    trigger: Trigger = field(default_factory=Trigger)
    id: int = 0  # given when it is set
    hits: int = 0  # how often it was reached with its condition true
    rule: Rule | None = None  # None while the trigger is broken
    broken: str | None = None  # why it is
    unbound: str | None = None  # why it has no place
    original: Breakpoint | None = None  # of a copy, which has its id and adds to its hits

    def copy(self) -> Self:
        """For the debugger of another of a host's states."""
        return replace(self, original=self)

    @property
    def problem(self) -> str | None:
        return self.unbound or self.broken

    @property
    @abstractmethod
    def target(self) -> Hashable:
        """What it is set on."""

    def compile(self, dialect: Dialect) -> bool:
        """Says whether its problem has changed."""
        before = self.problem
        try:
            self.rule, self.broken = self.trigger.compile(dialect), None
        except DebuggerError as error:
            self.rule, self.broken = None, str(error)
        return self.problem != before


class Hit(NamedTuple):
    """A reason to stop in the middle of a statement."""

    reason: str
    thread: Coroutine
    frame: Frame
    description: str
    breakpoints: Sequence[Breakpoint] = ()
    raised: RaisedError | None = None
    arguments: tuple[Value, ...] = ()


Halt: TypeAlias = Callable[[Hit], None]  # returns when the program is resumed


class BreakpointListener:
    def on_message(self, text: str, is_problem: bool) -> None:
        """A logpoint's line, or a breakpoint's complaint."""

    def on_notice(self, text: str) -> None:
        """Something about the sources that the user should know. On any thread."""
        self.on_message(text, False)

    def on_breakpoint_change(self, breakpoint: Breakpoint) -> None:
        pass


class Registrar:
    """Numbers the breakpoints of all kinds, and compiles their triggers."""

    def __init__(self) -> None:
        self.dialect = get_dialect()
        self.ids = count(1)  # the debuggers of one host share it

    def register(self, breakpoints: Iterable[Breakpoint], replaced: Iterable[Breakpoint]) -> None:
        """An editor sends a whole set to change one, so the others keep their counts."""
        hits = {(each.target, each.trigger): each.hits for each in replaced}
        for each in breakpoints:
            if each.original is None:
                each.id, each.hits = next(self.ids), hits.get((each.target, each.trigger), 0)
            each.compile(self.dialect)


class Checker:
    """Tells which candidates stop the program. One whose condition fails says so, and stops it."""

    def __init__(self, evaluator: Evaluator, listener: BreakpointListener) -> None:
        self._evaluator, self._listener = evaluator, listener

    def triggered(
        self, candidates: Iterable[Breakpoint], frame: Frame, extra: dict[str, Value]
    ) -> list[Breakpoint]:
        """For the live run: this counts hits, and logs."""
        stopping = []
        for each in candidates:
            if (rule := each.rule) is None:
                continue
            try:
                if not rule.holds(self._evaluator, frame, extra):
                    continue
            except DebuggerError as error:
                problem = f"The breakpoint's condition '{rule.condition}' failed: {error}"
                self._listener.on_message(problem, True)
                stopping.append(each)
                continue
            if not rule.counts(self.count(each)):
                continue
            if rule.template:
                self._listener.on_message(rule.message(self._evaluator, frame, extra), False)
            else:
                stopping.append(each)
        return stopping

    def count(self, breakpoint: Breakpoint) -> int:
        counted = breakpoint.original or breakpoint
        counted.hits += 1
        return counted.hits

    def holding(
        self, candidates: Iterable[Breakpoint], frame: Frame, extra: dict[str, Value]
    ) -> list[Breakpoint]:
        """For the past: this neither counts nor logs."""
        holding = []
        for each in candidates:
            try:
                if each.rule and not each.rule.template and each.rule.holds(self._evaluator, frame, extra):
                    holding.append(each)
            except DebuggerError as error:
                self._listener.on_message(f"A breakpoint's condition failed: {error}", True)
                holding.append(each)
        return holding
