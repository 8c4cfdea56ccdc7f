"""Performs the effects that the log has for one call of foreign code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final, NamedTuple, cast

from interp.effects.effects import Effects
from interp.effects.log import REPLAYABLE, SCALARS
from interp.effects.vocabulary import CATCH, END, FAIL, KEEP, NAMED, PANIC, RETURN, WORDS
from interp.replay.player import Player
from interp.runtime.machine import Machine
from interp.runtime.values import Results, Value

_STEERING: Final = {RETURN: None, FAIL: 1, KEEP: None, NAMED: 1, CATCH: 1, PANIC: 1, END: 1}  # their operands


class HostEnd(BaseException):
    """The host has done with the state."""

    def __init__(self, status: int) -> None:
        self.status = status


class _Stack(NamedTuple):
    """Stands in for the stack of a thread that C has had."""

    take_function: Callable[[], Value]

    def values(self) -> tuple[()]:
        return ()


class Performer:
    """Get it as `vm.part(Performer)`."""

    def __init__(self, vm: Machine) -> None:
        self._vm, self._player = vm, cast(Player, vm.outside)
        self._held: list[Any] = []
        effects = self._effects = vm.part(Effects)
        self._actions: dict[int, tuple[Callable[..., Results] | None, int | None]] = {
            **{number: (None, operands) for number, operands in _STEERING.items()},
            **{number: (getattr(effects, word.method), word.operands) for number, word in WORDS.items()},
        }
        effects.run_function = _StandIn(self.perform)
        effects.run_hook = lambda address, event, line: self.perform()
        effects.run_warning_function = lambda piece: self.perform()
        effects.stack_stand_in = _Stack(self.perform)
        self._player.interjections["effects"] = self._interject

    def perform(self, *arguments: Value) -> Results:
        """Returns or raises as the foreign code did."""
        for value in arguments:
            if type(value) not in SCALARS:
                self._held.append(value)
        return self._perform(self._player.offered("effects") or (), True)

    def _interject(self, *row: Any) -> None:
        """For code that Lua has not called through the API: a setup file, or a function of `ffi`."""
        self._perform(row, False)

    def _perform(self, row: tuple[Any, ...], is_call: bool) -> Results:
        vm, held, actions = self._vm, self._held, self._actions
        frame, nesting = vm.frame, vm.nesting
        failure: Any = None  # foreign code may catch what an effect raises, so the log says what comes of it
        end = 0
        while True:
            while end >= len(row):
                if not is_call:
                    return None
                try:
                    row, end = self._next_row(), 0
                except REPLAYABLE as raised:
                    failure = raised.with_traceback(None)
            number, start = row[end], end + 1
            action, count = actions[number]
            end = len(row) if count is None else start + count
            if number == NAMED:
                held.append(self._player.names.value(row[start]))
                continue
            operands = [each if type(each) in SCALARS else held[-each[0]] for each in row[start:end]]
            if number == RETURN:
                if not is_call:
                    raise self._player.departure()
                return operands[0] if len(operands) == 1 else tuple(operands)
            if number == FAIL:
                raise operands[0] or failure or self._player.departure()
            try:
                if action is not None:
                    results = action(*operands)
                elif number == CATCH:
                    results = self._effects.catch(operands[0] or failure, frame, nesting)
                elif number == PANIC:
                    results = self._effects.panic(operands[0] or failure)
                elif number == KEEP:
                    held[:], results = operands, None
                else:
                    raise HostEnd(int(operands[0]))
            except REPLAYABLE as raised:
                failure = raised.with_traceback(None)
                continue
            if type(results) is tuple:
                held += [value for value in results if type(value) not in SCALARS]
            elif type(results) not in SCALARS:
                held.append(results)

    def _next_row(self) -> tuple[Any, ...]:
        if self._player.next_kind("effects") != "collection":
            return self._player.take("effects")
        self._vm.collector.collect()  # foreign code has asked for memory
        return ()


class _StandIn:
    """What every foreign function runs."""

    __slots__ = ("_perform",)
    is_callback = True  # so that a watch refuses it, as it does the function itself

    def __init__(self, perform: Callable[..., Results]) -> None:
        self._perform = perform

    def __call__(self, *arguments: Value) -> Results:
        return self._perform(*arguments)
