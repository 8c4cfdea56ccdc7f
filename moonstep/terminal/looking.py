"""The commands that show source, stacks and values."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Final

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Outcome
from interp.debugger.inspection.frame_rows import local_rows, upvalue_rows
from interp.debugger.inspection.stack import (
    SUSPENDED_THREADS_LISTED,
    StackEntry,
    find_thread,
    listed_threads,
    thread_name,
)
from interp.debugger.inspection.variables import Folder, Row, Variable
from interp.runtime.frames import FUNCTION
from interp.stdlib.system.streams import flush_output
from moonstep.terminal.focus import Focus
from moonstep.terminal.outline import Outline, styled

if TYPE_CHECKING:
    from moonstep.terminal.session import Session

_LISTED: Final = 11
_FRAMES: Final = 30
_WRITES: Final = 30
_STRING_ROOM: Final = 2000


def _number(text: str, default: int | None = None, least: int = 1) -> int:
    if not text and default is not None:
        return default
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) < least:
        raise DebuggerError(f"'{text}' is not a number from {least} up")
    return int(text)


# Source


def list_source(session: Session, text: str) -> None:
    focus = session.focus
    entry, code = focus.lua()
    bounds = (
        [] if text in ("", ".") else [_number(each) for each in re.split(r"\s*[, ]\s*", text, maxsplit=1)]
    )
    if not text and focus.listed_to is not None:
        first = focus.listed_to + 1
    else:
        first = bounds[0] if len(bounds) == 2 else max((bounds or [entry.line])[0] - _LISTED // 2, 1)
    last = first + _LISTED - 1
    if len(bounds) == 2:  # as in pdb, a second number below the first is a count
        last = bounds[1] if bounds[1] >= first else first + bounds[1]
    if 0 < (length := session.view.length(code.chunk)) < first:
        raise DebuggerError(f"The source ends at line {length}")
    session.show_source(code.chunk, first, last)
    focus.listed_to = last


def list_function(session: Session, _: str) -> None:
    code = session.focus.lua()[1]
    last = code.tree.end_line if code.tree.line else session.view.length(code.chunk)
    session.show_source(code.chunk, code.tree.line, last)


# Stacks


def backtrace(session: Session, text: str) -> None:
    focus, room = session.focus, _number(text, _FRAMES)
    total = len(focus.entries)
    if not total:
        raise DebuggerError("This coroutine has not started")
    outer = room // 3
    shown = {*range(min(room - outer, total)), *range(max(total - outer, 0), total), focus.number}
    above = total
    for number in sorted(shown, reverse=True):
        if left_out := above - number - 1:
            session.screen.say(("dim", f"… {left_out} more; 'bt {total}' shows all"), indent=2)
        mark = ("bold yellow", "> ") if number == focus.number else ("", "  ")
        session.screen.say(mark, ("dim", f"#{number:<2} "), *session.heading(focus.entries[number]), hang=6)
        above = number


def move(outwards: bool, session: Session, text: str) -> None:
    session.focus.move(_number(text, 1), outwards)
    session.show_place()


def frame(session: Session, text: str) -> None:
    if text:
        session.focus.select(_number(text, least=0))
    session.show_place()


def coroutines(session: Session, text: str) -> None:
    vm, stop = session.debugger.vm, session.focus.stop
    if text:
        thread = find_thread(vm, 0 if text == "main" else _number(text, least=0))
        if thread is None:
            raise DebuggerError(f"There is no live coroutine {text}; 'coroutines' lists them")
        session.focus = Focus(stop, thread)
        backtrace(session, "")
        session.show_place()
        return
    threads = listed_threads(vm)
    for thread in threads:
        entry = Focus(stop, thread).entry
        idle = "not started" if thread.frame is thread.root else "in a builtin"
        place = [("dim", idle)] if entry is None else session.heading(entry)
        mark = ("bold yellow", "> ") if thread is session.focus.thread else ("", "  ")
        session.screen.say(mark, f"{thread_name(thread):<25} ", *place, hang=6)
    if sum(each.status == "suspended" for each in threads) == SUSPENDED_THREADS_LISTED:
        session.screen.say(("dim", f"Only the newest {SUSPENDED_THREADS_LISTED} suspended ones are listed."))


def error(session: Session, _: str) -> None:
    session.show_error()


# Values


def run_lua(session: Session, text: str) -> None:
    if text:
        try:
            outcome = session.debugger.evaluator.console(text, session.focus.frame)
        finally:
            flush_output(session.debugger.vm)
        if outcome.values:
            _show(session, outcome)


def print_values(session: Session, text: str) -> None:
    _show(session, session.debugger.evaluator.look(text, session.focus.frame))


def _show(session: Session, outcome: Outcome) -> None:
    display = session.debugger.display.styled(outcome.snapshot)
    values = [styled(display, each, _STRING_ROOM) for each in outcome.values[:21]]
    session.screen.say(*session.spans(values or [("dim", "no value")]))


def pretty_print(session: Session, text: str) -> None:
    values, snapshot = session.debugger.evaluator.look(text, session.focus.frame)
    if not values:
        _show(session, Outcome(values))
    outline = Outline(session.screen, session.debugger.display.styled(snapshot))
    for value in values:
        outline.show(value)


def show_locals(session: Session, _: str) -> None:
    _variables(session, local_rows(session.debugger.vm, session.focus.lua()[0].frame), "locals")


def show_arguments(session: Session, _: str) -> None:
    entry, code = session.focus.lua()
    rows = local_rows(session.debugger.vm, entry.frame)
    count = len(code.tree.parameters) + (code.tree.vararg_table is not None)
    _variables(
        session, [*rows[:count], *(row for row in rows[count:] if isinstance(row, Folder))], "arguments"
    )


def show_upvalues(session: Session, _: str) -> None:
    _variables(session, upvalue_rows(session.focus.lua()[0].frame[FUNCTION]), "upvalues")


def show_globals(session: Session, _: str) -> None:
    debugger, focus = session.debugger, session.focus
    scopes = focus.stop.scopes(debugger.display, focus.lua()[0])
    rows = [row for scope in scopes if scope.name == "Globals" for row in scope.contents.rows()]
    _variables(session, [row for row in rows if row.name != "(standard library)"], "globals")


def _variables(session: Session, rows: list[Row], kind: str) -> None:
    display = session.debugger.display
    for row in rows:
        if isinstance(row, Variable):
            session.screen.say(("bold", row.name), " = ", styled(display, row.value))
        elif row.name == "...":
            items = [each for each in row.contents.items(0, 21) if isinstance(each, Variable)]
            session.screen.say(
                ("bold", "..."), " = ", *session.spans([styled(display, v.value) for v in items])
            )
        else:
            _variables(session, row.contents.rows(), kind)
    if not rows:
        session.screen.say(("dim", f"There are no {kind} here."))


def history(session: Session, text: str) -> None:
    debugger, screen = session.debugger, session.screen
    writes = debugger.past.history(debugger.evaluator.place_of(text, session.focus.frame))
    if not writes:
        screen.say(("dim", f"No write to {text} is recorded."))
    if len(writes) > _WRITES:
        screen.say(("dim", f"… {len(writes) - _WRITES} earlier writes"))
    for write in writes[-_WRITES:]:
        entry, display = StackEntry(session.focus.thread, write.frame), debugger.display
        source = "?" if entry.code is None else display.text(entry.code.chunk.short_name)
        change = styled(display, write.old), " → ", styled(display, write.new)
        screen.say(
            ("cyan", f"{source}:{write.line}"), " in ", ("bold", display.text(entry.name)), "  ", *change
        )
