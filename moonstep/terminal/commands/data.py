"""The commands that evaluate Lua and show values."""

from __future__ import annotations

from typing import Final

from interp.debugger.debugger import Debugger
from interp.debugger.evaluation.evaluator import Outcome
from interp.debugger.inspection.frame_rows import local_rows, upvalue_rows
from interp.debugger.inspection.variables import Folder, Row, Variable
from interp.runtime.frames import FUNCTION
from interp.stdlib.system.streams import flush_output
from moonstep.terminal.pretty_printer import PrettyPrinter, comma_separated, styled
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection

_WRITES: Final = 30
_STRING_ROOM: Final = 2000


class DataCommands:
    def __init__(self, debugger: Debugger, screen: Screen) -> None:
        self._debugger, self._screen = debugger, screen

    def run_lua(self, selection: Selection, text: str) -> None:
        if text:
            try:
                outcome = self._debugger.evaluator.console(text, selection.frame)
            finally:
                flush_output(self._debugger.live_vm)
            if outcome.values:
                self._show(outcome)

    def print_values(self, selection: Selection, text: str) -> None:
        self._show(self._debugger.evaluator.look(text, selection.frame))

    def _show(self, outcome: Outcome) -> None:
        display = self._debugger.display.styled(outcome.snapshot)
        values = [styled(display, each, _STRING_ROOM) for each in outcome.values[:21]]
        self._screen.say(*comma_separated(values or [("dim", "no value")]))

    def pretty_print(self, selection: Selection, text: str) -> None:
        values, snapshot = self._debugger.evaluator.look(text, selection.frame)
        if not values:
            self._show(Outcome(values))
        printer = PrettyPrinter(self._screen, self._debugger.display.styled(snapshot))
        for value in values:
            printer.show(value)

    def show_locals(self, selection: Selection, _: str) -> None:
        self._variables(local_rows(self._debugger.vm, selection.lua_frame()[0].frame), "locals")

    def show_arguments(self, selection: Selection, _: str) -> None:
        entry, code = selection.lua_frame()
        rows = local_rows(self._debugger.vm, entry.frame)
        count = len(code.tree.parameters) + (code.tree.vararg_table is not None)
        self._variables(
            [*rows[:count], *(row for row in rows[count:] if isinstance(row, Folder))], "arguments"
        )

    def show_upvalues(self, selection: Selection, _: str) -> None:
        self._variables(upvalue_rows(selection.lua_frame()[0].frame[FUNCTION]), "upvalues")

    def show_globals(self, selection: Selection, _: str) -> None:
        debugger = self._debugger
        scopes = selection.stop.scopes(debugger.display, selection.lua_frame()[0])
        rows = [row for scope in scopes if scope.name == "Globals" for row in scope.contents.rows()]
        self._variables([row for row in rows if row.name != "(standard library)"], "globals")

    def _variables(self, rows: list[Row], kind: str) -> None:
        display = self._debugger.display
        for row in rows:
            if isinstance(row, Variable):
                self._screen.say(("bold", row.name), " = ", styled(display, row.value))
            elif row.name == "...":
                items = [each for each in row.contents.items(0, 21) if isinstance(each, Variable)]
                self._screen.say(
                    ("bold", "..."), " = ", *comma_separated([styled(display, v.value) for v in items])
                )
            else:
                self._variables(row.contents.rows(), kind)
        if not rows:
            self._screen.say(("dim", f"There are no {kind} here."))

    def history(self, selection: Selection, text: str) -> None:
        debugger, screen = self._debugger, self._screen
        writes, total, is_exact = debugger.past.history(debugger.evaluator.place_of(text, selection.frame))
        made = sum(write.position <= debugger.past.position for write in writes)
        start = max(0, min(made - _WRITES // 2, len(writes) - _WRITES))
        if not writes:
            screen.say(("dim", f"No write to {text} is recorded."))
        if total > _WRITES:
            screen.say(("dim", f"The nearest {_WRITES} of {total:,}{'' if is_exact else ' or more'} writes:"))
        for write in writes[start : start + _WRITES]:
            source = "?" if write.chunk is None else debugger.display.text(write.chunk.short_name)
            old, new = (
                ("green" if each.startswith('"') else "cyan", each) for each in (write.old, write.new)
            )
            screen.say(
                ("cyan", f"{source}:{write.line}"), " in ", ("bold", write.function), "  ", old, " → ", new
            )
