"""`ffi.C`, and what `ffi.load` gives: userdata whose fields are a library's declared symbols."""

from __future__ import annotations

from dataclasses import dataclass, field

from interp.runtime.machine import Machine
from interp.runtime.values import Results, Userdata, Value, type_name
from interp.stdlib.ffi.builtins import new_metatable
from interp.stdlib.ffi.calls import Calls
from interp.stdlib.ffi.declarations.type_table import Symbol, TypeTable
from interp.stdlib.ffi.errors import CONSTANT, FfiError
from interp.stdlib.ffi.functions import Functions
from interp.stdlib.ffi.metamethods import check_writable
from interp.stdlib.ffi.reading import Reader
from interp.stdlib.ffi.writing import Writer


@dataclass(eq=False)
class _Namespace:
    library: int
    functions: dict[str, Value] = field(default_factory=dict)


class Namespaces:
    def __init__(
        self,
        vm: Machine,
        types: TypeTable,
        calls: Calls,
        reader: Reader,
        writer: Writer,
        functions: Functions,
    ) -> None:
        self._types, self._reader, self._writer, self._functions = types, reader, writer, functions
        self._vm, self._calls = vm, calls
        self._meta = new_metatable(vm, "namespace", {"__index": self._index, "__newindex": self._assign})
        self._all: list[_Namespace] = []  # no library is unloaded, as its functions may still be held

    def new(self, library: int) -> Userdata:
        self._all.append(_Namespace(library))
        return Userdata(self._all[-1], self._meta)

    def _find(self, event: str, owner: Value, name: Value) -> tuple[_Namespace, Symbol]:
        namespace = getattr(owner, "payload", None)
        if type(namespace) is not _Namespace:
            raise FfiError(f"bad argument #1 to '{event}' (userdata expected, got {type_name(owner)})")
        if type(name) is not str:
            raise FfiError(f"bad argument #2 to '{event}' (string expected, got {type_name(name)})")
        if (symbol := self._types.symbols.get(name)) is None:
            raise FfiError(f"missing declaration for symbol '{name}'")
        return namespace, symbol

    def _index(self, owner: Value = None, name: Value = None, *_: Value) -> Value:
        namespace, symbol = self._find("__index", owner, name)
        if symbol.constant is not None:
            return float(symbol.constant)
        if (function := namespace.functions.get(name)) is None:
            address = self._calls.symbol(namespace.library, symbol.linked_as)
            if symbol.ctype.kind != "function":
                return self._reader.load(symbol.ctype, address, None)
            function = self._reader.cdata(symbol.ctype, address)
            if not self._vm.outside.is_paused:  # else the program would find it with no record of that
                namespace.functions[name] = function
            self._functions.name(function, name)
        return function

    def _assign(self, owner: Value = None, name: Value = None, value: Value = None, *_: Value) -> Results:
        namespace, symbol = self._find("__newindex", owner, name)
        if symbol.constant is not None or symbol.ctype.kind == "function":
            raise FfiError(CONSTANT)
        check_writable(symbol.ctype)
        self._writer.store(symbol.ctype, self._calls.symbol(namespace.library, symbol.linked_as), value, None)
        return ()
