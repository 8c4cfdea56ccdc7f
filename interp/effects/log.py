"""Writes effects down, for a machine that is being recorded.

An effect is packed as an array of its number and its operands. A *row* of them makes a record of the kind
"effects". It is sent before any other record, and at the latest before an effect that may run Lua.

An operand is a scalar or a *handle*. Each object that foreign code is given, as an argument or as the result
of an effect, goes at the end of the list `held`, of which a replay has a twin. `(n,)` is the nth from the
end, so that like calls make like bytes. Now and then the list is cut down to what foreign code still has.

`capi/native/effects.c` writes in the same way, to the same lists.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Final

from interp.effects.effects import Effects
from interp.effects.vocabulary import (
    END,
    FAIL,
    KEEP,
    NAMED,
    NUMBERS,
    REPLAYABLE,
    RETURN,
    SCALARS,
    Reach,
    Word,
)
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, PARENT
from interp.runtime.protection import CATCHABLE
from interp.runtime.values import Builtin, LightUserdata, Results, Value, Values, as_tuple

_LONGEST_ROW: Final = 1 << 16
_SPARE_OBJECTS: Final = 512
_HANDLES_PER_OBJECT: Final = 16
_BYTES_PER_OBJECT: Final = 1 << 15  # a large userdata counts as many


class EffectLog:
    def __init__(self, plain: Effects, keepers: list[Callable[[], Iterable[Value]]]) -> None:
        """Between them, the `keepers` give all that foreign code has at hand."""
        self._plain, self._vm, self._keepers = plain, plain.vm, keepers
        self.row = self._vm.outside.unsent
        self.held: list[Any] = []
        self.handles: dict[Any, int] = {}  # each object's last place in `held`
        self._limit = _SPARE_OBJECTS
        self._dropped: list[Any] = []  # C may use a pointer just after it has popped the owner
        self._vm.collector.sweepers.append(self._let_go)

    def stop(self) -> None:
        self._vm.collector.sweepers.remove(self._let_go)

    # Writing

    def write(self, number: int, operands: Values) -> None:
        held, handles, limit = self.held, self.handles, self._limit
        if len(handles) > limit or len(held) > _HANDLES_PER_OBJECT * limit or len(self.row) > _LONGEST_ROW:
            self.tidy(operands)
        self._add(number, operands)

    def _add(self, number: int, operands: Values) -> None:
        handles, effect = self.handles, list[Any]((number,))
        for value in operands:
            if type(value) not in SCALARS and value not in handles:
                self.find(value)
        end = len(self.held)
        for value in operands:
            effect.append(value if type(value) in SCALARS else (end - handles[value],))
        self._vm.outside.add_effect(effect)

    def hold(self, results: Results) -> None:
        for value in results if type(results) is tuple else (results,):
            if type(value) not in SCALARS:
                self.handles[value] = len(self.held)
                self.held.append(value)

    def is_new(self, value: Value) -> bool:
        return type(value) not in SCALARS and value not in self.handles

    def send(self) -> None:
        self._vm.outside.send_effects()

    def made(self, method: str, operands: Values, value: Value) -> None:
        """For what the run does in its own way, such as making an object that a replay has a stand-in for."""
        self.write(NUMBERS[method], operands)
        self.hold(value)
        if method == "new_userdata":
            self._limit -= operands[0] // _BYTES_PER_OBJECT

    def logged(self, number: int, word: Word) -> Callable[..., Results]:
        """The effect, which then also writes itself down."""
        perform, vm = getattr(self._plain, word.method), self._vm
        write, hold, handles = self.write, self.hold, self.handles

        def reads(*operands: Value) -> Results:
            try:
                results = perform(*operands)
            except CATCHABLE:
                write(number, operands)
                raise
            for value in results if type(results) is tuple else (results,):
                if type(value) not in SCALARS and value not in handles:
                    write(number, operands)
                    hold(results)
                    break
            return results

        def writes(*operands: Value) -> Results:
            write(number, operands)
            if vm.writable is None:  # a debugger may stop there
                vm.outside.send_effects()
            results = perform(*operands)
            if results is not None:
                hold(results)
            return results

        def runs(*operands: Value) -> Results:
            write(number, operands)
            vm.outside.send_effects()
            try:
                results = perform(*operands)
            except BaseException as raised:
                self._can_replay(raised)
                raise
            hold(results)
            return results

        return reads if word.reach is Reach.READS else writes if word.reach is Reach.WRITES else runs

    # The ends of foreign calls

    def run(self, function: Callable[..., Results], arguments: Values = ()) -> Results:
        """Calls foreign code that is written in Python."""
        self.hold(arguments)
        try:
            results = function(*arguments)
        except BaseException as raised:
            self.fail(raised)
            raise
        self.write(RETURN, as_tuple(results))
        self.send()
        return results

    def fail(self, raised: BaseException, number: int = FAIL) -> None:
        """`number` says what comes of it. Nil stands for what an effect has raised last."""
        if not self._can_replay(raised):
            return
        error: BaseException | None = raised if raised in self.handles else None
        if isinstance(raised, MemoryError):  # which C meets by itself too
            self.made("memory_error", (), error := raised)
        self.write(number, (error,))
        self.send()

    def _can_replay(self, raised: BaseException) -> bool:
        if isinstance(raised, REPLAYABLE):
            return True
        if type(raised).__name__ != "GreenletExit":  # which frees a coroutine, at no point of the run
            self._vm.outside.give_up(f"Python has raised {type(raised).__name__}")
        return False

    def end(self, status: int) -> None:
        """The host has done with the state."""
        self.write(END, (status,))
        self.send()

    # Handles

    def find(self, value: Value) -> None:
        """Gives a handle to an object that foreign code has come by without an effect."""
        vm, frame = self._vm, self._vm.frame
        function = frame[FUNCTION]
        is_running = type(function) is Builtin and frame[PARENT] is not None
        if type(value) is LightUserdata:
            self._add(NUMBERS["light_userdata"], (value.address,))
        elif is_running and value is function:
            self._add(NUMBERS["function_at"], (None, 0))
        elif is_running and value is function.env:
            self._add(NUMBERS["environment"], (function,))
        elif is_running and (places := [n for n, each in enumerate(function.holds, 1) if each is value]):
            self._add(NUMBERS["upvalue"], (function, places[0]))
        elif vm.outside.is_logged:
            try:
                vm.outside.add_effect((NAMED, vm.outside.name(value, self._short_path(value))))
            except LookupError:
                vm.outside.give_up("C or Python code has used a value that nothing in the Lua state leads to")
        self.hold(value)

    def _short_path(self, value: Value) -> tuple[Values, ...] | None:
        vm = self._vm
        if value is vm.registry:
            return (("registry",),)
        if value is vm.globals:
            return ("thread", vm.thread.number), ("globals",)
        return (("thread", value.number),) if type(value) is Coroutine else None

    def tidy(self, operands: Values = ()) -> int:
        """Before an effect with these operands. It gives the number of `handles` at which it is due again."""
        held, handles = self.held, self.handles
        if len(handles) > self._limit or len(held) > _HANDLES_PER_OBJECT * self._limit:
            at_hand = self._at_hand()
            kept = [value for value in dict.fromkeys((*at_hand, *operands)) if value in handles]
            self._add(KEEP, tuple(kept))
            dropped = held.copy()
            held.clear()
            handles.clear()
            self.hold(tuple(kept))
            self._limit = _SPARE_OBJECTS + 2 * len(at_hand) + len(self._vm.threads)
            self._dropped = dropped  # last, since freeing may run anything
        if len(self.row) > _LONGEST_ROW:
            self.send()
        return self._limit

    def _at_hand(self) -> list[Value]:
        return [value for keeper in self._keepers for value in keeper()]

    def _let_go(self, is_dead: object) -> None:
        """At a collection, after which a program may expect that a file which it has dropped is closed."""
        at_hand = set(self._at_hand())
        self._dropped = []
        for place, value in enumerate(self.held):
            if value not in at_hand:
                self.held[place] = None
                self.handles.pop(value, None)
