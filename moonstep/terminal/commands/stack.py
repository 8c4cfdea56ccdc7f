"""The commands that show the stack and the error, and select a frame or a coroutine."""

from __future__ import annotations

from typing import Final

from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.stack import (
    SUSPENDED_THREADS_LISTED,
    find_thread,
    listed_threads,
    thread_name,
)
from moonstep.terminal.commands.arguments import parse_number
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection
from moonstep.terminal.stop_view import StopView

_FRAMES: Final = 30


class StackCommands:
    def __init__(self, debugger: Debugger, screen: Screen, view: StopView) -> None:
        self._debugger, self._screen, self._view = debugger, screen, view

    def backtrace(self, selection: Selection, text: str) -> None:
        room = parse_number(text, _FRAMES)
        total = len(selection.entries)
        if not total:
            raise DebuggerError("This coroutine has not started")
        outer = room // 3
        shown = {*range(min(room - outer, total)), *range(max(total - outer, 0), total), selection.number}
        above = total
        for number in sorted(shown, reverse=True):
            if left_out := above - number - 1:
                self._screen.say(("dim", f"… {left_out} more; 'bt {total}' shows all"), indent=2)
            mark = ("bold yellow", "> ") if number == selection.number else ("", "  ")
            self._screen.say(
                mark,
                ("dim", f"#{number:<2} "),
                *self._view.describe_frame(selection.stop, selection.entries[number]),
                hang=6,
            )
            above = number

    def move(self, outwards: bool, selection: Selection, text: str) -> None:
        selection.move(parse_number(text, 1), outwards)
        self._view.show_location(selection)

    def frame(self, selection: Selection, text: str) -> None:
        if text:
            selection.select_frame(parse_number(text, least=0))
        self._view.show_location(selection)

    def coroutines(self, selection: Selection, text: str) -> None:
        vm, stop = self._debugger.vm, selection.stop
        if text:
            thread = find_thread(vm, 0 if text == "main" else parse_number(text, least=0))
            if thread is None:
                raise DebuggerError(f"There is no live coroutine {text}; 'coroutines' lists them")
            selection.select_thread(thread)
            self.backtrace(selection, "")
            self._view.show_location(selection)
            return
        threads = listed_threads(vm)
        for thread in threads:
            entry = Selection(stop, thread).entry
            idle = "not started" if thread.frame is thread.root else "in a builtin"
            place = [("dim", idle)] if entry is None else self._view.describe_frame(selection.stop, entry)
            mark = ("bold yellow", "> ") if thread is selection.thread else ("", "  ")
            self._screen.say(mark, f"{thread_name(thread):<25} ", *place, hang=6)
        if sum(each.status == "suspended" for each in threads) == SUSPENDED_THREADS_LISTED:
            self._screen.say(
                ("dim", f"Only the newest {SUSPENDED_THREADS_LISTED} suspended ones are listed.")
            )

    def error(self, selection: Selection, _: str) -> None:
        self._view.show_error(selection.stop)
