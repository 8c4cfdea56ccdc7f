"""The user's breakpoints and watches, under numbers that last. The core takes them a whole set at a time."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint, identity_of
from interp.debugger.control.stops import Stop
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.sources.recorded import awaited_by_name
from interp.debugger.sources.source import Place, Source
from interp.runtime.text import to_message
from moonstep.terminal.selection import Selection


@dataclass
class SharedBreakpoints:
    """Each state of a host has a table, with its own copy of every breakpoint. A watch is in one alone."""

    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    temporary: set[int] = field(default_factory=set)
    originals: dict[int, Breakpoint] = field(default_factory=dict)
    tables: list[BreakpointTable] = field(default_factory=list)


class BreakpointTable:
    def __init__(self, debugger: Debugger, folder: str, shared: SharedBreakpoints) -> None:
        self._debugger, self._folder, self._shared = debugger, folder, shared
        self.all: dict[int, Breakpoint] = {}
        self.temporary = shared.temporary

    def join(self) -> None:
        """From now on it has the breakpoints of the other tables."""
        self._shared.tables.append(self)
        for number, breakpoint in self._shared.originals.items():
            self._copy(number, breakpoint)

    def leave(self) -> None:
        self._shared.tables.remove(self)

    def _copy(self, number: int, breakpoint: Breakpoint) -> None:
        self.all[number] = replace(breakpoint, hits=0)
        self._install(self.all[number], list(self.all.values()))

    def parse_breakpoint(self, text: str, selection: Selection) -> Breakpoint:
        """Reads `LINE`, `FILE:LINE` or `FUNCTION`, and perhaps a condition."""
        place, trigger = _split_condition(text)
        if found := re.fullmatch(r"(?:(.+):)?([0-9]{1,9})", place):
            where = self._source_named(found[1]) if found[1] else self._where(selection)
            if int(found[2]) == 0:
                raise DebuggerError("Lines count from 1")
            return LineBreakpoint(int(found[2]), where, trigger=trigger)
        if place.endswith(".lua") or not re.fullmatch(r"[A-Za-z_]\w*([.:][A-Za-z_]\w*)*", place, re.ASCII):
            raise DebuggerError(f"'{place}' is not a LINE, a FILE:LINE or a function's name")
        return FunctionBreakpoint(place, trigger=trigger)

    def parse_logpoint(self, text: str, selection: Selection) -> Breakpoint:
        """Reads a place and a message. A condition may follow one that is in quotes."""
        place, _, message = re.sub(r"\s+", " ", text, count=1).partition(" ")
        condition = ""
        if quoted := re.fullmatch(r"""(["'])(.*?)\1(\s*,.*|\s+if(?!\w).*|)""", message):
            message, condition = quoted[2], quoted[3]
        if not message:
            raise DebuggerError("The message is missing")
        breakpoint = self.parse_breakpoint(place + condition, selection)
        breakpoint.trigger = replace(breakpoint.trigger, message=message)
        return breakpoint

    def parse_watchpoint(self, text: str, selection: Selection) -> Breakpoint:
        name, trigger = _split_condition(text)
        place = self._debugger.evaluator.place_of(name, selection.frame)
        return DataBreakpoint(self._debugger.breakpoints.data.offer(name, place), trigger=trigger)

    def add(self, breakpoint: Breakpoint) -> int:
        """Keeps it only if it can work, now or when more is loaded."""
        self._install(breakpoint, [*self.all.values(), breakpoint])
        is_pending = isinstance(breakpoint, LineBreakpoint) and breakpoint.is_pending
        if problem := breakpoint.broken if is_pending else breakpoint.problem:
            self._install(breakpoint, list(self.all.values()))
            raise DebuggerError(problem)
        number = next(self._shared.numbers)
        self.all[number] = breakpoint
        if not isinstance(breakpoint, DataBreakpoint):
            self._shared.originals[number] = breakpoint
            for table in self._shared.tables:
                if table is not self:
                    table._copy(number, breakpoint)
        return number

    def remove(self, number: int) -> None:
        self.temporary.discard(number)
        self._shared.originals.pop(number, None)
        for table in {self, *self._shared.tables}:
            if number in table.all:
                table._install(table.all.pop(number), list(table.all.values()))

    def hit_at(self, stop: Stop) -> list[int]:
        return [number for number, each in self.all.items() if each in stop.breakpoints]

    def remove_temporary(self, stop: Stop) -> None:
        """Removes those that have caused this stop."""
        for number in self.temporary.intersection(self.hit_at(stop)):
            self.remove(number)

    def find(self, text: str, selection: Selection) -> list[int]:
        """The numbers that `text` lists, or those of the breakpoints at the place that it names."""
        self.follow_edits()
        if re.fullmatch(r"[0-9]{1,9}([ ,]+[0-9]{1,9})*", text):
            numbers = list(dict.fromkeys(map(int, re.split("[ ,]+", text))))
            for number in numbers:
                if number not in self.all:
                    raise DebuggerError(f"There is no breakpoint {number}; 'b' lists them")
            return numbers
        numbers = [n for n, each in self.all.items() if self.location(each) == text]
        if not numbers and isinstance(like := self.parse_breakpoint(text, selection), LineBreakpoint):
            there = self._in_source(like.where, list(self.all.values()))
            found = [each for each in there if like.wanted_line in (each.wanted_line, each.line)]
            numbers = [n for n, each in self.all.items() if each in found]
        if not numbers:
            raise DebuggerError(f"There is no breakpoint at {text}")
        return numbers

    def follow_edits(self) -> None:
        self._debugger.follow_edits()

    def lines_in(self, place: Place) -> set[int]:
        self.follow_edits()
        wanted = {identity_of(place.path or place.source), *place.source.aliases}
        lines = [each for each in self.all.values() if isinstance(each, LineBreakpoint)]
        return {each.line or 0 for each in lines if identity_of(each.where) in wanted}

    def location(self, breakpoint: Breakpoint) -> str:
        if isinstance(breakpoint, LineBreakpoint):
            name = (
                relative_path(breakpoint.where)
                if isinstance(breakpoint.where, str)
                else to_message(breakpoint.where.name)
            )
            return f"{name}:{breakpoint.line or breakpoint.wanted_line}"
        if isinstance(breakpoint, DataBreakpoint):
            return breakpoint.watched.name if breakpoint.watched else breakpoint.data_id
        assert isinstance(breakpoint, FunctionBreakpoint)
        return breakpoint.name

    def title(self, number: int) -> str:
        breakpoint = self.all[number]
        kind = "Watch" if isinstance(breakpoint, DataBreakpoint) else "Breakpoint"
        kind = "Logpoint" if breakpoint.trigger.message else kind
        return f"{'Temporary breakpoint' if number in self.temporary else kind} {number}"

    def describe(self, number: int) -> str:
        breakpoint = self.all[number]
        link = "at" if isinstance(breakpoint, LineBreakpoint) else "on"
        calls = "calls of " if isinstance(breakpoint, FunctionBreakpoint) else ""
        condition = f" if {breakpoint.trigger.condition}" if breakpoint.trigger.condition else ""
        message = f": {breakpoint.trigger.message}" if breakpoint.trigger.message else ""
        return f"{self.title(number)} {link} {calls}{self.location(breakpoint)}{condition}{message}"

    def _install(self, changed: Breakpoint, breakpoints: list[Breakpoint]) -> None:
        debugger = self._debugger
        if isinstance(changed, LineBreakpoint):
            debugger.set_breakpoints(changed.where, self._in_source(changed.where, breakpoints))
        elif isinstance(changed, FunctionBreakpoint):
            debugger.breakpoints.functions.replace(
                [p for p in breakpoints if isinstance(p, FunctionBreakpoint)]
            )
        else:
            debugger.breakpoints.data.replace([p for p in breakpoints if isinstance(p, DataBreakpoint)])

    def _in_source(self, where: str | Source, breakpoints: list[Breakpoint]) -> list[LineBreakpoint]:
        wanted = identity_of(where)
        return [p for p in breakpoints if isinstance(p, LineBreakpoint) and identity_of(p.where) == wanted]

    def _where(self, selection: Selection) -> str | Source:
        """The text that a listing shows."""
        place = selection.lua_frame()[0].place(self._debugger.sources)
        if place is None:
            raise DebuggerError("This function was loaded without its source")
        return place.path or place.source

    def _source_named(self, name: str) -> str | Source:
        """A recording's own file comes first, unless a file here is known to be the same."""
        sources = self._debugger.sources
        if sources.recorded is None:
            return self._file(name)
        awaited = awaited_by_name(name)
        loaded = [each for each in sources.loaded() if awaited.identity in each.aliases]
        if len(loaded) == 1:
            return loaded[0].path or loaded[0]
        return os.path.abspath(name) if not loaded and os.path.isfile(name) else awaited

    def _file(self, name: str) -> str:
        for folder in ("", self._folder):
            for spelling in (name, name + ".lua"):
                if os.path.isfile(path := os.path.join(folder, spelling)):
                    return os.path.abspath(path)
        ending = os.sep + os.path.normpath(name)
        sources, endings = self._debugger.sources, (ending, ending + ".lua")
        paths = [each.path for each in sources.loaded() if each.path and each.path.endswith(endings)]
        if not paths:
            listed = [path for each in endings for path in sources.finder.listed(os.path.basename(each))]
            paths = [path for path in listed if path.endswith(endings) and os.path.isfile(path)]
        if len(paths) > 1:
            raise DebuggerError(f"'{name}' could be {' or '.join(map(relative_path, paths))}")
        if not paths:
            raise DebuggerError(f"There is no file '{name}' here, beside the script or among those loaded")
        return paths[0]


def _split_condition(text: str) -> tuple[str, Trigger]:
    """At the first comma or `if` that is outside brackets."""
    for found in re.finditer(r",|\sif(?!\w)", text):
        place, condition = text[: found.start()].strip(), text[found.end() :].strip()
        if sum(map(place.count, "([")) == sum(map(place.count, ")]")):
            if not condition:
                raise DebuggerError("The condition is missing")
            return place, Trigger(condition)
    return text, Trigger()


def relative_path(path: str) -> str:
    return path.removeprefix(os.path.join(os.getcwd(), ""))
