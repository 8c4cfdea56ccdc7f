"""Performs the effects that the log has for one call of foreign code."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Final, NamedTuple, cast

from msgpack import ExtraData, Unpacker, packb, unpackb

from interp.effects.effects import Effects
from interp.effects.vocabulary import CATCH, END, FAIL, KEEP, NAMED, PANIC, REPLAYABLE, RETURN, SCALARS, WORDS
from interp.replay.player import Player
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Results, Value

_BARE_RETURN: Final = packb((RETURN,))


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
        self._actions = {number: getattr(effects, word.method) for number, word in WORDS.items()}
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
        return self._perform(self._player.offered("effects"), True)

    def _interject(self, *facts: Any) -> None:
        """For code that Lua has not called through the API: a setup file, or a function of `ffi`."""
        self._perform(facts, False)

    def _perform(self, facts: tuple[Any, ...] | None, is_call: bool) -> Results:
        held, actions = self._held, self._actions
        frame, nesting = self._vm.frame, self._vm.nesting
        failure: Any = None  # foreign code may catch what an effect raises, so the log says what comes of it
        while True:
            for number, *operands in _unpacked(facts[0]) if facts else ():
                if number == NAMED:
                    held.append(self._player.names.value(operands[0]))
                    continue
                for at, each in enumerate(operands):
                    if type(each) not in SCALARS:
                        operands[at] = held[-each[0]]
                if number == RETURN and is_call:
                    return operands[0] if len(operands) == 1 else tuple(operands)
                if number == FAIL:
                    raise operands[0] or failure or self._player.departure()
                try:
                    if number in actions:
                        results = actions[number](*operands)
                    else:
                        results = self._steer(number, operands, failure, frame, nesting)
                except REPLAYABLE as raised:
                    failure = raised.with_traceback(None)
                    continue
                if type(results) is tuple:
                    held += [value for value in results if type(value) not in SCALARS]
                elif type(results) not in SCALARS:
                    held.append(results)
            if not is_call:
                return None
            try:
                facts = self._next_record()
            except REPLAYABLE as raised:
                facts, failure = None, raised.with_traceback(None)

    def _steer(self, number: int, operands: list[Any], failure: Any, frame: Frame, nesting: int) -> Results:
        if number == KEEP:
            self._held[:] = operands
            return None
        if number == CATCH:
            return self._effects.catch(operands[0] or failure, frame, nesting)
        if number == PANIC:
            return self._effects.panic(operands[0] or failure)
        raise HostEnd(int(operands[0])) if number == END else self._player.departure()

    def _next_record(self) -> tuple[Any, ...] | None:
        if self._player.next_kind("effects") != "collection":
            return self._player.take("effects")
        self._vm.collector.collect()  # foreign code has asked for memory
        return None


def _unpacked(row: bytes) -> Iterable[tuple[Any, ...]]:
    if row == _BARE_RETURN:
        return ((RETURN,),)
    try:
        return (unpackb(row, use_list=False, unicode_errors="surrogatepass"),)
    except ExtraData:
        size = len(row)
        unpacker = Unpacker(
            use_list=False, unicode_errors="surrogatepass", read_size=size, max_buffer_size=size
        )
        unpacker.feed(row)
        return tuple(unpacker)


class _StandIn:
    """What every foreign function runs."""

    __slots__ = ("_perform",)
    is_callback = True  # so that a watch refuses it, as it does the function itself

    def __init__(self, perform: Callable[..., Results]) -> None:
        self._perform = perform

    def __call__(self, *arguments: Value) -> Results:
        return self._perform(*arguments)
