"""Lua's values in Python.

nil is None; booleans, integers and floats are Python's own; a string is a `str` whose characters are its
bytes. A call gives one result bare and any other number of them as a tuple.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, TypeAlias

if TYPE_CHECKING:
    from interp.runtime.calls import Code, Natives
    from interp.runtime.table import Table

Value: TypeAlias = Any
Values: TypeAlias = tuple[Value, ...]
Results: TypeAlias = Any

MAX_STRING: Final = 1 << 29
MAX_RESULTS: Final = 1_000_000


class Missing:
    """The type of an argument that was not passed, which builtins can tell from nil."""

    __slots__ = ()
    lua_type = "no value"


MISSING: Final[Value] = Missing()


class Cell:
    """The home of a captured local. Each machine has a subclass, `vm.Cell`, whose writes it can observe."""

    __slots__ = ("value",)
    value: Value


class Function:
    """A Lua closure. Where functions have environments, the last cell holds that."""

    __slots__ = ("__weakref__", "code", "last_closures", "upvalues")
    lua_type = "function"
    code: Code
    upvalues: list[Cell]
    last_closures: dict[Code, LastClosure]  # where closures are reused; all from one `load` share it


class LastClosure:
    """The latest closure of a function."""

    __slots__ = ("closure",)

    def __init__(self) -> None:
        self.closure: Function | None = None


class Builtin:
    """A function written in Python. Make one with `vm.builtin`."""

    __slots__ = ("__weakref__", "code", "env", "holds", "name", "run")
    lua_type = "function"

    def __init__(self, code: Natives, name: str, run: Callable[..., Results], holds: Values) -> None:
        self.code = code
        self.name = name  # as the manual has it: "print", "string.rep", "file:read"
        self.run = run
        self.holds = holds  # the Lua values that `run` keeps alive: its upvalues
        self.env: Table | None = None  # set by debug.setfenv alone


class Userdata:
    __slots__ = ("__weakref__", "meta", "payload", "user_values")
    lua_type = "userdata"

    def __init__(self, payload: object = None, meta: Table | None = None) -> None:
        self.payload: Any = payload
        self.meta = meta
        self.user_values: Values = ()


class LightUserdata:
    """A bare address. A machine has one object for each, so identity is equality."""

    __slots__ = ("__weakref__", "address")
    lua_type = "userdata"

    def __init__(self, address: int) -> None:
        self.address = address


_PRIMITIVE_NAMES: Final = {type(None): "nil", bool: "boolean", int: "number", float: "number", str: "string"}


def type_name(value: Value) -> str:
    return _PRIMITIVE_NAMES.get(type(value)) or value.lua_type


def is_function(value: Value) -> bool:
    return type(value) is Function or type(value) is Builtin


def is_true(value: Value) -> bool:
    return value is not None and value is not False and value is not MISSING


def raw_equal(a: Value, b: Value) -> bool:
    # Python holds True equal to 1.
    return a is b if type(a) is bool or type(b) is bool else bool(a == b)


def first(results: Results) -> Value:
    if type(results) is tuple:
        return results[0] if results else None
    return results


def as_tuple(results: Results) -> Values:
    return results if type(results) is tuple else (results,)


def raw_address(value: Value) -> int:
    """C's own, where it has given the value one."""
    known: int | None = getattr(getattr(value, "payload", value), "address", None)
    return id(value) if known is None else known


def address_text(number: int) -> str:
    return f"0x{number:012x}" if number else "(nil)"


def address(value: Value) -> str:
    """In this process. What a program or a debugger sees comes from `addresses`."""
    return address_text(raw_address(value))
