"""Checks of a builtin's arguments, as `vm.check`. Each takes the value and its position, counted from 1."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION
from interp.runtime.numbers import MIN_INTEGER, exact_integer, floor
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Value, is_function

if TYPE_CHECKING:
    from interp.runtime.machine import Machine


class Checks:
    """Where a check takes a `default`, giving one makes the argument optional."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm

    def fail(self, position: int, reason: str) -> LuaError:
        return self._vm.faults.argument(position, reason)

    def expected(self, what: str, value: Value, position: int) -> LuaError:
        if (
            value is MISSING
            and getattr(self._vm.frame[FUNCTION], "name", "") in self._vm.dialect.builtins_in_lua
        ):
            value = None
        return self.fail(position, f"{what} expected, got {self._vm.faults.shown_type(value)}")

    def any(self, value: Value, position: int) -> Value:
        if value is MISSING:
            raise self.fail(position, "value expected")
        return value

    def table(self, value: Value, position: int) -> Table:
        if type(value) is not Table:
            raise self.expected("table", value, position)
        return value

    def function(self, value: Value, position: int) -> Value:
        if not is_function(value):
            raise self.expected("function", value, position)
        return value

    def string(self, value: Value, position: int, default: str | None = None) -> str:
        if type(value) is str:
            return value
        if default is not None and (value is None or value is MISSING):
            return default
        text = self._vm.as_string(value)
        if text is None:
            raise self.expected("string", value, position)
        return text

    def number(self, value: Value, position: int, default: float | None = None) -> float:
        """An integer stays one."""
        if type(value) is float or type(value) is int:
            return value
        if default is not None and (value is None or value is MISSING):
            return default
        number = self._vm.as_number(value)
        if number is None:
            raise self.expected("number", value, position)
        return number

    def integer(self, value: Value, position: int, default: int | None = None) -> int:
        """In a dialect without integers, a fraction is cut off as C does it."""
        if type(value) is int:
            return value
        number = self.number(value, position, default)
        if isinstance(number, int):
            return number
        exact = exact_integer(number)
        if exact is not None:
            return exact
        if self._vm.dialect.has_integers:
            raise self.fail(position, "number has no integer representation")
        exact = exact_integer(floor(number) if number > 0 else -floor(-number))
        return MIN_INTEGER if exact is None else exact

    def option(
        self, value: Value, position: int, options: Collection[str], default: str | None = None
    ) -> str:
        name = self.string(value, position, default)
        if name not in options:
            raise self.fail(position, f"invalid option {self._vm.dialect.quote(name)}")
        return name
