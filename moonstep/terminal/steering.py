"""The commands that move the program, and those that say where it shall stop."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Final

from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.control.stepping import StepKind
from interp.debugger.errors import DebuggerError

if TYPE_CHECKING:
    from moonstep.terminal.session import Session

FILTERS: Final = ("uncaught", "pcall", "xpcall", "coroutine")


def resume(session: Session, _: str) -> None:
    session.debugger.resume()


def step(kind: StepKind, session: Session, _: str) -> None:
    session.debugger.step(kind, session.focus.thread)


def back(session: Session, _: str) -> None:
    session.debugger.past.step_back()


def reverse(session: Session, _: str) -> None:
    session.debugger.past.reverse_continue()


def leave(session: Session, _: str) -> None:
    session.quit()


def set_breakpoint(session: Session, text: str, once: bool = False) -> None:
    if text:
        _add(session, session.points.at(text, session.focus), once)
    else:
        _list(session)


def watch(session: Session, text: str) -> None:
    if text:
        _add(session, session.points.on_write(text, session.focus), False)
    else:
        _list(session)


def _add(session: Session, point: Breakpoint, once: bool) -> None:
    number = session.points.add(point)
    if once:
        session.points.temporary.add(number)
    note = ""
    if isinstance(point, LineBreakpoint) and point.line != point.wanted_line:
        note = f" (no statement starts on line {point.wanted_line})"
    session.screen.say(session.points.describe(number), ("dim", note))


def _list(session: Session) -> None:
    points = session.points
    for number, point in points.all.items():
        hits = f" ({point.hits} hit{'s' * (point.hits != 1)})"
        session.screen.say(
            points.describe(number), ("dim", hits), ("red", f" {point.problem}" * bool(point.problem))
        )
    if not points.all:
        session.screen.say("There are no breakpoints or watches.")


def clear(session: Session, text: str) -> None:
    points = session.points
    numbers = points.named(text, session.focus) if text else list(points.all)
    if not numbers:
        raise DebuggerError("There are no breakpoints or watches")
    for number in numbers:
        session.screen.say("Cleared: ", points.describe(number))
        points.remove(number)


def catch(session: Session, text: str) -> None:
    exceptions = session.debugger.breakpoints.exceptions
    if text:
        listed, *rest = re.split(r"\s+if(?:\s+|$)", text, maxsplit=1)
        if rest == [""]:
            raise DebuggerError("The condition is missing")
        condition = "".join(rest)
        Trigger(condition).compile(session.debugger.vm.dialect)
        exceptions.filters = {**exceptions.filters, **dict.fromkeys(_filters(listed), condition)}
    for name in FILTERS:
        wanted = exceptions.filters.get(name)
        state = ("dim", "off") if wanted is None else ("", f"stops if {wanted}" if wanted else "stops")
        session.screen.say(f"{name:<11}", state)


def uncatch(session: Session, text: str) -> None:
    exceptions, dropped = session.debugger.breakpoints.exceptions, _filters(text)
    exceptions.filters = {name: each for name, each in exceptions.filters.items() if name not in dropped}
    catch(session, "")


def _filters(text: str) -> list[str]:
    names = text.replace(",", " ").split()
    for name in names or [text]:
        if name not in (*FILTERS, "all"):
            raise DebuggerError(f"'{name}' is not one of {', '.join(FILTERS)} and all")
    return list(FILTERS) if "all" in names else names
