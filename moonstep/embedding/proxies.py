"""Lua's values as Python objects. A value has one proxy at a time, so identity is equality."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NoReturn, Protocol

from interp.runtime.values import Value, address, type_name


class Owner(Protocol):
    """What a proxy asks of the interpreter that its value lives in."""

    def call(self, function: Value, arguments: Iterable[object]) -> Any: ...

    def index(self, table: LuaTable, key: object) -> Any: ...

    def assign(self, table: LuaTable, key: object, value: object) -> None: ...

    def length(self, table: LuaTable) -> int: ...

    def items(self, table: LuaTable) -> list[tuple[Any, Any]]: ...


class LuaObject:
    """A Lua value that Python holds. Coroutines and userdata are just this, and can only be handed back."""

    __module__ = "moonstep"
    __slots__ = ("__weakref__", "_bridge", "_value")
    _bridge: Owner
    _value: Value

    def __init__(self, bridge: Owner, value: Value) -> None:
        object.__setattr__(self, "_bridge", bridge)
        object.__setattr__(self, "_value", value)

    def __repr__(self) -> str:
        return f"<Lua {type_name(self._value)} at {address(self._value)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a Lua {type_name(self._value)} cannot be copied or pickled")


class LuaFunction(LuaObject):
    __module__ = "moonstep"
    __slots__ = ()

    def __call__(self, *args: object) -> Any:
        """Gives None for no result, and a tuple for several."""
        return self._bridge.call(self._value, args)


class LuaTable(LuaObject):
    """Indexing, `len` and calls heed metamethods. Iteration is raw, over the entries that it began with."""

    __module__ = "moonstep"
    __slots__ = ()

    def __getitem__(self, key: object) -> Any:
        return self._bridge.index(self, key)

    def __setitem__(self, key: object, value: object) -> None:
        self._bridge.assign(self, key, value)

    def __delitem__(self, key: object) -> None:
        self[key] = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name.endswith("__"):  # Python asks for these to learn of protocols
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    def __delattr__(self, name: str) -> None:
        self[name] = None

    def __contains__(self, key: object) -> bool:
        return self[key] is not None

    def __len__(self) -> int:
        return self._bridge.length(self)

    def __bool__(self) -> bool:
        return True

    def __call__(self, *args: object) -> Any:
        return self._bridge.call(self._value, args)

    def __iter__(self) -> Iterator[Any]:
        return self.keys()

    def keys(self) -> Iterator[Any]:
        return (key for key, _ in self.items())

    def values(self) -> Iterator[Any]:
        return (value for _, value in self.items())

    def items(self) -> Iterator[tuple[Any, Any]]:
        return iter(self._bridge.items(self))
