"""The user's breakpoints and watches, under numbers that last. The core takes them a whole set at a time."""

from __future__ import annotations

import os
import re
from itertools import count

from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.sources.registry import Source, file_key
from interp.engine.chunks import Chunk
from interp.runtime.text import to_text
from moonstep.terminal.focus import Focus


class Points:
    def __init__(self, debugger: Debugger, script: str) -> None:
        self._debugger, self._folder = debugger, os.path.dirname(os.path.abspath(script))
        self._numbers = count(1)
        self.all: dict[int, Breakpoint] = {}
        self.temporary: set[int] = set()

    def at(self, text: str, focus: Focus) -> Breakpoint:
        """Reads `LINE`, `FILE:LINE` or `FUNCTION`, and perhaps a condition."""
        place, trigger = _split(text)
        if found := re.fullmatch(r"(?:(.+):)?([0-9]{1,9})", place):
            where = self._file(found[1]) if found[1] else self._where(focus.lua()[1].chunk)
            if int(found[2]) == 0:
                raise DebuggerError("Lines count from 1")
            return LineBreakpoint(int(found[2]), where, trigger=trigger)
        if place.endswith(".lua") or not re.fullmatch(r"[A-Za-z_]\w*([.:][A-Za-z_]\w*)*", place, re.ASCII):
            raise DebuggerError(f"'{place}' is not a LINE, a FILE:LINE or a function's name")
        return FunctionBreakpoint(place, trigger=trigger)

    def on_write(self, text: str, focus: Focus) -> Breakpoint:
        name, trigger = _split(text)
        place = self._debugger.evaluator.place_of(name, focus.frame)
        return DataBreakpoint(self._debugger.breakpoints.data.offer(name, place), trigger=trigger)

    def add(self, point: Breakpoint) -> int:
        """Keeps it only if it can work."""
        self._send(point, [*self.all.values(), point])
        if problem := point.problem:
            self._send(point, list(self.all.values()))
            raise DebuggerError(problem)
        number = next(self._numbers)
        self.all[number] = point
        return number

    def remove(self, number: int) -> None:
        self.temporary.discard(number)
        self._send(self.all.pop(number), list(self.all.values()))

    def named(self, text: str, focus: Focus) -> list[int]:
        """The numbers that `text` lists, or those of the breakpoints at the place that it names."""
        if re.fullmatch(r"[0-9]{1,9}([ ,]+[0-9]{1,9})*", text):
            numbers = list(dict.fromkeys(map(int, re.split("[ ,]+", text))))
            for number in numbers:
                if number not in self.all:
                    raise DebuggerError(f"There is no breakpoint {number}; 'b' lists them")
            return numbers
        numbers = [n for n, each in self.all.items() if self.place(each) == text]
        if not numbers and isinstance(like := self.at(text, focus), LineBreakpoint):
            there = self._in(like.where, list(self.all.values()))
            found = [each for each in there if like.wanted_line in (each.wanted_line, each.line)]
            numbers = [n for n, each in self.all.items() if each in found]
        if not numbers:
            raise DebuggerError(f"There is no breakpoint at {text}")
        return numbers

    def lines_in(self, chunk: Chunk) -> set[int]:
        return {each.line or 0 for each in self._in(self._where(chunk), list(self.all.values()))}

    def place(self, point: Breakpoint) -> str:
        if isinstance(point, LineBreakpoint):
            name = _short(point.where) if isinstance(point.where, str) else to_text(point.where.name)
            return f"{name}:{point.line or point.wanted_line}"
        if isinstance(point, DataBreakpoint):
            return point.watched.name if point.watched else point.data_id
        assert isinstance(point, FunctionBreakpoint)
        return point.name

    def title(self, number: int) -> str:
        point = self.all[number]
        kind = "Watch" if isinstance(point, DataBreakpoint) else "Breakpoint"
        return f"{'Temporary breakpoint' if number in self.temporary else kind} {number}"

    def describe(self, number: int) -> str:
        point = self.all[number]
        link = "at" if isinstance(point, LineBreakpoint) else "on"
        calls = "calls of " if isinstance(point, FunctionBreakpoint) else ""
        condition = f" if {point.trigger.condition}" if point.trigger.condition else ""
        return f"{self.title(number)} {link} {calls}{self.place(point)}{condition}"

    def _send(self, changed: Breakpoint, points: list[Breakpoint]) -> None:
        debugger = self._debugger
        if isinstance(changed, LineBreakpoint):
            debugger.set_breakpoints(changed.where, self._in(changed.where, points))
        elif isinstance(changed, FunctionBreakpoint):
            debugger.breakpoints.functions.replace([p for p in points if isinstance(p, FunctionBreakpoint)])
        else:
            debugger.breakpoints.data.replace([p for p in points if isinstance(p, DataBreakpoint)])

    def _in(self, where: str | Source, points: list[Breakpoint]) -> list[LineBreakpoint]:
        wanted = _identity(where)
        return [p for p in points if isinstance(p, LineBreakpoint) and _identity(p.where) == wanted]

    def _where(self, chunk: Chunk) -> str | Source:
        source = self._debugger.sources.of(chunk)
        return source.path or source

    def _file(self, name: str) -> str:
        for folder in ("", self._folder):
            for spelling in (name, name + ".lua"):
                if os.path.isfile(path := os.path.join(folder, spelling)):
                    return os.path.abspath(path)
        ending = os.sep + os.path.normpath(name)
        paths = [each.path for each in self._debugger.sources.loaded() if each.path]
        paths = [path for path in paths if path.endswith((ending, ending + ".lua"))]
        if len(paths) > 1:
            raise DebuggerError(f"'{name}' could be {' or '.join(map(_short, paths))}")
        if not paths:
            raise DebuggerError(f"There is no file '{name}' here, beside the script or among those loaded")
        return paths[0]


def _split(text: str) -> tuple[str, Trigger]:
    """At the first comma or `if` that is outside brackets."""
    for found in re.finditer(r",|\sif(?!\w)", text):
        place, condition = text[: found.start()].strip(), text[found.end() :].strip()
        if sum(map(place.count, "([")) == sum(map(place.count, ")]")):
            if not condition:
                raise DebuggerError("The condition is missing")
            return place, Trigger(condition)
    return text, Trigger()


def _identity(where: str | Source) -> object:
    return file_key(where) if isinstance(where, str) else where.identity


def _short(path: str) -> str:
    return path.removeprefix(os.path.join(os.getcwd(), ""))
