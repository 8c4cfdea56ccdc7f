"""The metatable that all cdata share. What C defines comes first, and then the type's `ffi.metatype`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from interp.runtime import access
from interp.runtime.calls import apply
from interp.runtime.cdata import CData
from interp.runtime.frames import SITE
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Results, Value, is_function, type_name
from interp.stdlib.ffi.arithmetic import EVENTS, Arithmetic, undefined
from interp.stdlib.ffi.builtins import new_metatable
from interp.stdlib.ffi.conversion import truncated
from interp.stdlib.ffi.declarations.ctype import CONST, SEQUENCES, CType
from interp.stdlib.ffi.errors import CONSTANT, UNKNOWN_SIZE, FfiError
from interp.stdlib.ffi.functions import Functions
from interp.stdlib.ffi.objects import Objects
from interp.stdlib.ffi.reading import Reader, metamethod, referent
from interp.stdlib.ffi.writing import Writer


class Metamethods:
    """While one runs, `vm.frame` is the frame of the code that caused it."""

    def __init__(
        self,
        vm: Machine,
        reader: Reader,
        writer: Writer,
        objects: Objects,
        functions: Functions,
        arithmetic: Arithmetic,
        tostring: Callable[[CData], str],
    ) -> None:
        self._vm, self._reader, self._writer, self._objects = vm, reader, writer, objects
        self._functions, self._arithmetic, self._raw_tostring = functions, arithmetic, tostring

    def table(self) -> Table:
        handlers: dict[str, Callable[..., Results]] = {
            **{event: partial(self._operate, event) for event in (*EVENTS, "__len", "__concat")},
            **{event: partial(self._iterate, event) for event in ("__pairs", "__ipairs")},
            "__index": self._index,
            "__newindex": self._assign,
            "__call": self._call,
            "__tostring": self._tostring,
        }
        table = new_metatable(self._vm, "cdata", handlers)
        table.set("__metatable", "ffi")
        return table

    def _pass_to(self, handler: Value, *arguments: Value) -> Results:
        return apply(handler, self._vm.frame, arguments)

    def _subject(self, cdata: Value) -> tuple[CType, Value]:
        if type(cdata) is not CData:
            raise FfiError(f"cdata expected, got {type_name(cdata)}")
        return self._reader.resolve(cdata)

    def _element(self, ctype: CType, address: int, key: Value) -> int | None:
        """Its address, if the key selects one."""
        if ctype.kind != "pointer" and ctype.kind not in SEQUENCES:
            return None
        if type(key) is float:
            index = int(key) if -1e18 < key < 1e18 else truncated(key, 8, False)
        elif type(key) is int:
            index = key
        elif type(key) is CData and referent(key).kind in ("int", "enum"):
            index = self._reader.resolve(key)[1]
        elif ctype.kind == "complex" and key in ("re", "im"):
            index = key == "im"
        else:
            return None
        size: int | None = ctype.target.size
        if size is None:
            raise FfiError(UNKNOWN_SIZE)
        return (address + (index & 1 if ctype.kind == "complex" else index) * size) & 0xFFFFFFFFFFFFFFFF

    def _index(self, cdata: Value = None, key: Value = None, *_: Value) -> Results:
        ctype, address = self._subject(cdata)
        if (element := self._element(ctype, address, key)) is not None:
            return self._reader.load(ctype.target, element, cdata.block)
        owner = _owner(ctype, address)
        if type(key) is str:
            if ctype.kind != "ctype" and (field := owner.plain.members.get(key)) is not None:
                return self._reader.field(field, owner, address, cdata.block)
            if owner.kind == "struct" and key in owner.plain.constants:
                return float(owner.plain.constants[key])
            if ctype.kind == "pointer" and ctype.target.kind == "function" and key in self._functions.methods:
                return self._functions.methods[key]
        handler, frame = metamethod(owner, "__index"), self._vm.frame
        if is_function(handler):
            return self._pass_to(handler, cdata, key)
        found = None if handler is None else access.index(frame, frame[SITE], handler, key)
        if found is None:
            raise _no_member(owner, key)
        return found

    def _assign(self, cdata: Value = None, key: Value = None, value: Value = None, *_: Value) -> Results:
        ctype, address = self._subject(cdata)
        if (element := self._element(ctype, address, key)) is not None:
            if ctype.kind in ("complex", "vector"):
                raise FfiError(CONSTANT)
            check_writable(ctype.target)
            self._writer.store(ctype.target, element, value, cdata.block)
            return ()
        owner = _owner(ctype, address)
        if owner.kind == "struct" and (owner.qualifiers & CONST or key in owner.plain.constants):
            raise FfiError(CONSTANT)
        if ctype.kind != "ctype" and (field := owner.plain.members.get(key)) is not None:
            check_writable(field.ctype)
            if field.ctype.kind == "reference":
                address = self._reader.scalar(field.ctype, address + field.offset, cdata.block)
                check_writable(field.ctype.target)
                self._writer.store(field.ctype.target, address, value, None)
            else:
                self._writer.field(field, address, value, cdata.block)
            return ()
        handler, frame = metamethod(owner, "__newindex"), self._vm.frame
        if handler is None:
            raise _no_member(owner, key)
        if is_function(handler):
            return self._pass_to(handler, cdata, key, value)
        access.assign(frame, frame[SITE], handler, key, value)
        return ()

    def _call(self, cdata: Value = None, *arguments: Value) -> Results:
        ctype, value = self._subject(cdata)
        if ctype.kind == "ctype":
            handler = metamethod(value, "__new")
            if handler is None:
                return self._objects.new(value, arguments)
        elif (function := ctype.target if ctype.kind == "pointer" else ctype).kind == "function":
            return self._pass_to(self._functions.caller(cdata, function, value), *arguments)
        elif (handler := metamethod(ctype, "__call")) is None:
            raise FfiError(f"'{cdata.ctype}' is not callable")
        return self._pass_to(handler, cdata, *arguments)

    def _operate(self, event: str, a: Value = None, b: Value = None, *_: Value) -> Results:
        operands = [each for each in (a, b) if type(each) is CData]
        if not operands:
            self._subject(a)
        if (result := self._arithmetic.compute(event, a, b)) is not None:
            return result
        for each in operands:
            if (handler := metamethod(referent(each), event)) is not None:
                return self._pass_to(handler, a, b)
        if event == "__eq":
            return self._arithmetic.is_same_place(a, b)
        raise undefined(event, a, b)

    def _iterate(self, event: str, cdata: Value = None, *_: Value) -> Results:
        if (handler := metamethod(self._subject(cdata)[0], event)) is None:
            raise FfiError(f"'{cdata.ctype}' has no '{event}' metamethod")
        return self._pass_to(handler, cdata)

    def _tostring(self, cdata: Value = None, *_: Value) -> Results:
        ctype = self._subject(cdata)[0]
        handler = None if ctype.kind == "complex" else metamethod(ctype, "__tostring")
        return self._raw_tostring(cdata) if handler is None else self._pass_to(handler, cdata)


def check_writable(ctype: CType) -> None:
    if ctype.qualifiers & CONST or ctype.plain.has_const_member:
        raise FfiError(CONSTANT)


def _owner(ctype: CType, value: Value) -> CType:
    """The type whose members a key names: a pointer has those of its struct, and a ctype its constants."""
    owner: CType = value if ctype.kind == "ctype" else ctype
    if owner.kind == "pointer" and owner.target.kind == "struct":
        owner = owner.target
    return owner


def _no_member(ctype: CType, key: Value) -> FfiError:
    if type(key) is str:
        return FfiError(f"'{ctype.plain}' has no member named '{key}'")
    return FfiError(
        f"'{ctype.plain}' cannot be indexed with '{key.ctype if type(key) is CData else type_name(key)}'"
    )
