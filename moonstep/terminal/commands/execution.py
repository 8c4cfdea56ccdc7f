"""The commands that run the program, forwards or backwards."""

from __future__ import annotations

from interp.debugger.control.stepping import StepKind
from interp.debugger.debugger import Debugger
from moonstep.terminal.selection import Selection


class ExecutionCommands:
    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger

    def resume(self, selection: Selection, _: str) -> None:
        self._debugger.resume()

    def step(self, kind: StepKind, selection: Selection, _: str) -> None:
        self._debugger.step(kind, selection.thread)

    def step_back(self, selection: Selection, _: str) -> None:
        self._debugger.past.step_back()

    def reverse_continue(self, selection: Selection, _: str) -> None:
        self._debugger.past.reverse_continue()

    def restart_frame(self, selection: Selection, _: str) -> None:
        self._debugger.past.restart_frame(selection.lua_frame()[0].frame)
