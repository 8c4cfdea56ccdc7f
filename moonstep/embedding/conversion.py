"""Values on their way between Python and one machine."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from math import copysign
from types import BuiltinMethodType, MethodType
from typing import Any, Final
from weakref import WeakValueDictionary

from interp.effects.boundary import Boundary
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.text import from_bytes, from_text, to_text
from interp.runtime.values import Builtin, Userdata, Value, is_function, type_name
from moonstep.embedding.callbacks import Callback, name_of
from moonstep.embedding.proxies import LuaFunction, LuaObject, LuaTable, Owner

_INTEGER_EDGE: Final = 1 << 63
_EXACT_FLOATS: Final = 1 << 53


class _Opaque:
    """The payload of the userdata that stands for a Python object."""

    __slots__ = ("target",)

    def __init__(self, target: object) -> None:
        self.target = target


class ValueConverter:
    def __init__(
        self, vm: Machine, owner: Owner, new_callback: Callable[[Callable[..., Any]], Callback]
    ) -> None:
        """`owner` is only handed on, to the proxies."""
        self._vm, self._owner, self._new_callback = vm, owner, new_callback
        self._has_integers = vm.dialect.has_integers
        # Both by identity. Each entry keeps alive the object that its key is the id of.
        self._python_proxies: WeakValueDictionary[int, LuaObject] = WeakValueDictionary()
        self._lua_proxies: WeakValueDictionary[object, Builtin | Userdata] = WeakValueDictionary()
        self._boundary = vm.part(Boundary)
        self.at_hand: list[Value] = []  # objects that are about to be used, which no proxy may have
        vm.collector.root_sources.append(self._roots)
        self._boundary.keepers += self._roots, lambda: self.at_hand

    def _roots(self) -> list[Value]:
        return [proxy._value for proxy in self._python_proxies.values()]

    def to_python(self, value: Value) -> Any:
        kind = type(value)
        if kind is str:
            return to_text(value)
        if value is None or kind is int or kind is bool:
            return value
        if kind is float:
            return value if self._has_integers or not _is_exact_integer(value) else int(value)
        if kind is Builtin and type(value.run) is Callback:
            return value.run.target
        if kind is Userdata and type(value.payload) is _Opaque:
            return value.payload.target
        proxy = self._python_proxies.get(id(value))
        if proxy is None:
            wrap = LuaTable if kind is Table else LuaFunction if is_function(value) else LuaObject
            proxy = self._python_proxies[id(value)] = wrap(self._owner, value)
        return proxy

    def to_lua(self, item: object, key: object = None) -> Value:
        """`key` is where it is about to be stored, which names a callable that has no name."""
        if item is None or type(item) is bool:
            return item
        if isinstance(item, str):
            return from_text(item)
        if isinstance(item, int):
            return self._integer(int(item))
        if isinstance(item, float):
            return float(item)
        if isinstance(item, bytes | bytearray):
            return from_bytes(bytes(item))
        if isinstance(item, LuaObject):
            if item._bridge is not self._owner:
                raise ValueError(f"this Lua {type_name(item._value)} belongs to another interpreter")
            return item._value
        return self._lua_proxy(item, key)

    def _integer(self, number: int) -> float:
        if self._has_integers:
            if -_INTEGER_EDGE <= number < _INTEGER_EDGE:
                return number
            raise OverflowError("the int does not fit in the 64 bits of a Lua integer")
        if float(number) != number:
            raise OverflowError("this Lua has only floats, and none is equal to the int")
        return float(number)

    def _lua_proxy(self, item: object, key: object) -> Builtin | Userdata:
        identity: object = id(item)
        if type(item) is MethodType:  # each look-up of a method makes a new object
            identity = id(item.__self__), id(item.__func__)
        elif type(item) is BuiltinMethodType and item.__self__ is not None:
            identity = id(item.__self__), item.__qualname__
        value = self._lua_proxies.get(identity)
        if value is None:
            if callable(item):
                value = self._vm.builtin(name_of(item, key), self._new_callback(item))
            else:
                value = Userdata(_Opaque(item))
            if (log := self._boundary.log) is not None:
                if type(value) is Builtin:
                    log.made("new_callback", (value.name,), value)
                else:
                    log.made("new_opaque", (), value)
                self._boundary.do.remember(value)
            self._lua_proxies[identity] = value
        return value

    def table_from(self, sources: Iterable[Iterable[Any]], recursive: bool) -> Table:
        """Works from a list and not by recursion, so data may be of any depth, and may contain itself."""
        before = len(self.at_hand)
        try:
            return self._table_from(list(sources), recursive)
        finally:
            del self.at_hand[before:]

    def _new_table(self) -> Table:
        self.at_hand.append(table := self._boundary.do.new_table(None, 0))
        return table

    def _table_from(self, sources: list[Iterable[Any]], recursive: bool) -> Table:
        root, boundary = self._new_table(), self._boundary
        made = {id(source): (source, root) for source in sources} if len(sources) == 1 else {}
        pending = [(root, sources)]

        def convert(item: Any, key: object = None) -> Value:
            if not (recursive and isinstance(item, Mapping | list | tuple | Set)):
                return self.to_lua(item, key)
            if id(item) not in made:
                made[id(item)] = item, self._new_table()
                pending.append((made[id(item)][1], [item]))
            return made[id(item)][1]

        while pending:
            table, parts = pending.pop()
            count = 0
            for part in parts:
                if isinstance(part, Mapping | LuaTable):
                    for key, item in part.items():
                        if key is None or key != key:
                            raise ValueError(f"{key} cannot be the key of a Lua table")
                        boundary.do.fill(table, convert(key), convert(item, key))
                else:
                    for item in part:
                        count += 1
                        boundary.do.fill(table, count, convert(item))
        return root


def _is_exact_integer(number: float) -> bool:
    return number.is_integer() and abs(number) <= _EXACT_FLOATS and (number != 0 or copysign(1, number) > 0)
