"""Lua's values as Python objects. A value has one wrapper at a time, so identity is equality."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

from interp.runtime.values import Value, address, type_name

if TYPE_CHECKING:
    from moonstep.embedding.bridge import Bridge


class LuaObject:
    """A Lua value that Python holds. Coroutines and userdata are just this, and can only be handed back."""

    __module__ = "moonstep"
    __slots__ = ("__weakref__", "_bridge", "_value")
    _bridge: Bridge
    _value: Value

    def __init__(self, bridge: Bridge, value: Value) -> None:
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
        bridge, table = self._bridge, self._value
        with bridge.turn:
            if table.meta is None:
                return bridge.values.to_python(table.get(bridge.values.to_lua(key)))
            return bridge.operate(bridge.vm.index, self, key)

    def __setitem__(self, key: object, value: object) -> None:
        bridge = self._bridge
        with bridge.turn:
            stored = bridge.values.to_lua(value, key)
            bridge.operate(lambda table, at: bridge.vm.assign(table, at, stored), self, key)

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
        length: int = self._bridge.operate(self._bridge.vm.length, self)
        return length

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
        convert = self._bridge.values.to_python
        with self._bridge.turn:
            return iter([(convert(key), convert(value)) for key, value in self._value.items()])
