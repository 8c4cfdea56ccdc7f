"""Breakpoints, and those on lines: where each one binds, and which operations must report for it.

A line breakpoint belongs to a file, loaded or not, or to the text of a loaded string. It binds to the text on
disk at first, and again to the text of each chunk that is loaded under that file's name.

Every kind of breakpoint is decided in two parts. Its `at` method only looks up the candidates for a step or a
write, which may be a recorded one. `triggered` then tests them in the live run, counts hits and logs.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, ClassVar, Protocol

from interp.debugger.errors import DebuggerError
from interp.debugger.sources import Source, Sources, file_key
from interp.debugger.statements import Statements, statements_on_disk
from interp.debugger.triggers import Rule, Trigger
from interp.dialects import Dialect, get_dialect
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.debugger.control import Debugger
    from interp.debugger.stops import Listener


@dataclass(eq=False, kw_only=True)
class Breakpoint(ABC):
    reason: ClassVar[str] = "breakpoint"  # of the stops that it makes

    trigger: Trigger = field(default_factory=Trigger)
    id: int = 0  # given when it is set
    hits: int = 0  # how often it was reached with its condition true
    rule: Rule | None = None  # None while the trigger is broken
    broken: str | None = None  # why it is
    unbound: str | None = None  # why it has no place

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


@dataclass(eq=False)
class LineBreakpoint(Breakpoint):
    wanted_line: int
    where: str | Source = ""  # a path, or a loaded string
    line: int | None = None  # where it is bound

    @property
    def target(self) -> Hashable:
        return self.wanted_line


def triggered(
    debugger: Debugger, candidates: Iterable[Breakpoint], frame: Frame, extra: dict[str, Value]
) -> list[Breakpoint]:
    """Those that stop the program. One whose condition fails says so, and stops it."""
    stopping = []
    for each in candidates:
        if (rule := each.rule) is None:
            continue
        try:
            if not rule.holds(debugger.evaluator, frame, extra):
                continue
        except DebuggerError as error:
            debugger.listener.on_message(
                f"The breakpoint's condition '{rule.condition}' failed: {error}", True
            )
            stopping.append(each)
            continue
        each.hits += 1
        if not rule.counts(each.hits):
            continue
        if rule.template:
            debugger.listener.on_message(rule.message(debugger.evaluator, frame, extra), False)
        else:
            stopping.append(each)
    return stopping


class Companion(Protocol):
    """Another kind of breakpoint. Its operations report to the debugger, so that one stop serves all."""

    def wanted(self, code: Prototype) -> Iterable[int]: ...

    def reached(self, frame: Frame, operation: Operation) -> Sequence[Breakpoint]:
        """The candidates for a stop before this operation."""

    def use_dialect(self, dialect: Dialect) -> Iterable[Breakpoint]:
        """The debugger has a new machine. Gives the breakpoints that this has changed."""


class _File:
    def __init__(self, path: str | None, breakpoints: Sequence[LineBreakpoint]) -> None:
        self.path, self.breakpoints = path, breakpoints
        self.text: str | None = None  # what they are bound to
        self.by_line: dict[int, list[LineBreakpoint]] = {}

    def bind(self, statements: Statements) -> list[Breakpoint]:
        """Gives those that this has changed."""
        changed: list[Breakpoint] = []
        by_line: dict[int, list[LineBreakpoint]] = {}
        lines = statements.lines
        for each in self.breakpoints:
            before = each.line, each.problem
            at = bisect_left(lines, each.wanted_line)
            if at < len(lines):
                each.line, each.unbound = lines[at], None
                by_line.setdefault(lines[at], []).append(each)
            else:
                each.line, each.unbound = None, statements.problem or "No statement on or after this line"
            if (each.line, each.problem) != before:
                changed.append(each)
        self.text, self.by_line = statements.text, by_line
        return changed


class Breakpoints:
    def __init__(self, sources: Sources, listener: Listener) -> None:
        self._sources, self._listener = sources, listener
        self._dialect = get_dialect()
        self._files: dict[Hashable, _File] = {}
        self._ids = count(1)
        self.companions: list[Companion] = []

    def prepare(self, breakpoints: Iterable[Breakpoint], replaced: Iterable[Breakpoint]) -> None:
        """Readies a new set. An editor sends a whole set to change one, so the others keep their counts."""
        hits = {(each.target, each.trigger): each.hits for each in replaced}
        for each in breakpoints:
            each.id, each.hits = next(self._ids), hits.get((each.target, each.trigger), 0)
            each.compile(self._dialect)

    def replace(
        self, where: str | Source, breakpoints: Sequence[LineBreakpoint], loaded: Iterable[Chunk]
    ) -> list[Chunk]:
        """Sets a source's whole set. Gives those of the `loaded` chunks whose probes must be refreshed."""
        key, file = _identity(where), _File(where if isinstance(where, str) else None, breakpoints)
        if file.path is not None:
            self._sources.prefer(file.path)
        self.prepare(breakpoints, self._files[key].breakpoints if key in self._files else ())
        for each in breakpoints:
            each.where = where
        if breakpoints:
            file.bind(self.statements(where))
            self._files[key] = file
        else:
            self._files.pop(key, None)
        return [chunk for chunk in loaded if self._sources.of(chunk).identity == key]

    def statements(self, where: str | Source) -> Statements:
        """Where breakpoints can bind: in the text that was loaded last, else in the one on disk."""
        if chunk := self._sources.newest(_identity(where)):
            return Statements.of(chunk.text, self._dialect, chunk.main.tree)
        if isinstance(where, str):
            return statements_on_disk(where, self._dialect)
        return Statements.of(where.text, self._dialect)

    def use_dialect(self, dialect: Dialect) -> None:
        """The debugger has a new machine."""
        changed: list[Breakpoint] = []
        for file in self._files.values():
            for each in file.breakpoints:
                each.hits = 0
            if dialect is not self._dialect:
                changed += [each for each in file.breakpoints if each.compile(dialect)]
                if file.path is not None:
                    changed += file.bind(statements_on_disk(file.path, dialect))
        self._dialect = dialect
        for companion in self.companions:
            changed += companion.use_dialect(dialect)
        self._report(changed)

    def notice(self, chunk: Chunk) -> None:
        source = self._sources.of(chunk)
        if self._sources.is_news(source):
            self._listener.on_source(source)
        file = self._files.get(source.identity)
        if file is not None and file.text != chunk.text:
            self._report(file.bind(Statements.of(chunk.text, self._dialect, chunk.main.tree)))

    def _report(self, changed: list[Breakpoint]) -> None:
        for each in dict.fromkeys(changed):
            self._listener.on_breakpoint_change(each)

    def operations(self, code: Prototype) -> list[int]:
        wanted = [index for companion in self.companions for index in companion.wanted(code)]
        if self._files and self._sources.of(code.chunk).identity in self._files:
            wanted += [each.index for each in code.operations if self.at(code, each)]
        return wanted

    def at(self, code: Prototype, operation: Operation) -> Sequence[Breakpoint]:
        if not self._files or not operation.starts_line:
            return ()
        file = self._files.get(self._sources.of(code.chunk).identity)
        return () if file is None else file.by_line.get(operation.line, ())

    def hit(self, debugger: Debugger, frame: Frame, operation: Operation) -> Sequence[Breakpoint]:
        """Those that stop the program before this operation. The last one's write may halt it first."""
        candidates = [each for companion in self.companions for each in companion.reached(frame, operation)]
        candidates[:0] = self.at(frame[FUNCTION].code, operation)
        return triggered(debugger, candidates, frame, {}) if candidates else ()


def _identity(where: str | Source) -> Hashable:
    return file_key(where) if isinstance(where, str) else where.identity
