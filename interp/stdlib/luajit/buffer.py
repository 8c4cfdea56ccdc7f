"""`string.buffer`. A buffer is a userdata whose payload is its `Contents`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Results, Userdata, Value, first
from interp.stdlib import cdata
from interp.stdlib.buffer_contents import Contents, buffer_text
from interp.stdlib.luajit.serialization import Decoder, Encoder
from interp.stdlib.registration import new_module
from interp.stdlib.strings.own_format import Formatter

_LARGEST_SIZE: Final = 0x7FFFFF00
_LEAST_SPACE: Final = 32


def open_module(vm: Machine) -> Table:
    buffers = vm.part(Buffers)

    def encode(value: Value = MISSING, *_: Value) -> str:
        return Encoder(vm, None, None).encode(vm.check.any(value, 1))

    def decode(text: Value = MISSING, *_: Value) -> Value:
        given = buffer_text(text)
        data = (vm.check.string(text, 1) if given is None else given).encode("latin-1")
        decoder = Decoder(vm, data, 0, len(data), None, None)
        value = decoder.decode()
        if decoder.at < len(data):
            raise vm.error("left-over data in buffer")
        return value

    return new_module(vm, "buffer", {"new": buffers.new, "encode": encode, "decode": decode})


class Buffers:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._check = vm, vm.check
        methods: dict[str, Callable[..., Results]] = {
            "free": self.reset, "reset": self.reset, "skip": self.skip, "set": self.set, "put": self.put,
            "putf": self.putf, "get": self.get, "putcdata": self.putcdata, "reserve": self.reserve,
            "commit": self.commit, "ref": self.ref, "encode": self.encode, "decode": self.decode,
            "tostring": self.tostring, "__len": self.length, "__concat": self.concatenate,
        }  # fmt: skip
        self._meta = meta = new_table(
            {name: vm.builtin(f"buffer:{name}", run) for name, run in methods.items()}
        )
        meta.set("__tostring", meta.get("tostring"))
        meta.set("__index", meta)
        meta.set("__metatable", "buffer")

    def new(self, *arguments: Value) -> Userdata:
        at = int(bool(arguments) and type(arguments[0]) is not Table)
        if at and arguments[0] is not None:
            self._size(arguments[0], 1)
        buffer = Userdata(Contents(self._vm), self._meta)
        options = self._check.table(arguments[at], at + 1) if len(arguments) > at else new_table()
        strings, metatables = (
            self._dictionary(options.get("dict"), str),
            self._dictionary(options.get("metatable"), Table),
        )
        buffer.user_values = (self._vm.globals, strings, metatables)
        return buffer

    def _dictionary(self, entries: Value, kind: type) -> Table | None:
        """As in LuaJIT, the table gets each entry's index under that entry."""
        if type(entries) is not Table:
            return None
        for index in range(1, self._vm.layouts.length(entries) + 1):
            entry = entries.get(index)
            if type(entry) is not kind and entry is not False:
                raise self._vm.error("bad options table")
            if entry is not False and entries.get(entry) is None:
                self._vm.raw_set(entries, entry, float(index - 1))
        return entries

    def _contents(self, buffer: Value) -> Contents:
        if type(buffer) is not Userdata or type(buffer.payload) is not Contents:
            raise self._check.expected("buffer", buffer, 1)
        return buffer.payload

    def _size(self, value: Value, position: int) -> int:
        wide = cdata.int64_of(value)
        if type(value) is str:
            raise self._check.expected("number", value, position)
        size = self._check.integer(value, position) if wide is None else wide[0]
        if not 0 <= size <= _LARGEST_SIZE:
            raise self._check.fail(position, "number out of range")
        return size

    # Writing

    def reset(self, buffer: Value = MISSING, *_: Value) -> Value:
        self._contents(buffer).replace("")
        return buffer

    def set(
        self, buffer: Value = MISSING, source: Value = MISSING, size: Value = MISSING, *_: Value
    ) -> Value:
        contents = self._contents(buffer)
        if type(source) is not str and not cdata.is_cdata(source):
            raise self._check.expected("string", source, 2)
        contents.replace(source if type(source) is str else self._read(source, size))
        return buffer

    def put(self, buffer: Value = MISSING, *values: Value) -> Value:
        vm, contents = self._vm, self._contents(buffer)
        for position, value in enumerate(values, 2):
            if value is buffer:
                raise self._check.fail(position, "cannot put buffer into itself")
            text = self._text(value)
            if text is None and (handler := vm.metafield(value, "__tostring")) is not None:
                text = self._text(value := first(vm.call(handler, value)))
            if text is None:
                raise self._check.expected("string/number/__tostring", value, position)
            contents.append(text)
        return buffer

    def _text(self, value: Value) -> str | None:
        text = self._vm.as_string(value)
        return buffer_text(value) if text is None else text

    def putf(self, buffer: Value = MISSING, source: Value = MISSING, *values: Value) -> Value:
        self._contents(buffer).append(self._vm.part(Formatter).format(source, values, 2))
        return buffer

    def encode(self, buffer: Value = MISSING, value: Value = MISSING, *_: Value) -> Value:
        contents = self._contents(buffer)
        contents.append(Encoder(self._vm, *_dictionaries(buffer)).encode(self._check.any(value, 2)))
        return buffer

    # Reading

    def length(self, buffer: Value = MISSING, *_: Value) -> int:
        return len(self._contents(buffer))

    def tostring(self, buffer: Value = MISSING, *_: Value) -> str:
        return self._contents(buffer).text()

    def concatenate(self, left: Value = None, right: Value = None, *_: Value) -> Value:
        """LuaJIT's operator knows buffers itself."""
        vm, a, b = self._vm, self._text(left), self._text(right)
        if a is not None and b is not None:
            return a + b
        other = left if a is None else right
        if (handler := vm.metafield(other, "__concat")) is not None:
            return first(vm.call_yieldable(handler, (left, right)))
        raise vm.error(f"attempt to concatenate a {vm.faults.shown_type(left)} value")

    def skip(self, buffer: Value = MISSING, count: Value = MISSING, *_: Value) -> Value:
        self._contents(buffer).skip(self._size(count, 2))
        return buffer

    def get(self, buffer: Value = MISSING, *counts: Value) -> Results:
        contents, pieces = self._contents(buffer), []
        for position, count in enumerate(counts or (None,), 2):
            pieces.append(contents.text(len(contents) if count is None else self._size(count, position)))
            contents.skip(len(pieces[-1]))
        return tuple(pieces)

    def decode(self, buffer: Value = MISSING, *_: Value) -> Value:
        contents = self._contents(buffer)
        contents.settle()
        decoder = Decoder(self._vm, contents.data, contents.start, contents.end, *_dictionaries(buffer))
        value = decoder.decode()
        contents.skip(decoder.at - contents.start)
        return value

    # With `ffi`

    def _read(self, source: Value, size: Value) -> str:
        return cdata.read_bytes(self._vm, source, self._size(size, 3))

    def putcdata(
        self, buffer: Value = MISSING, source: Value = MISSING, size: Value = MISSING, *_: Value
    ) -> Value:
        contents = self._contents(buffer)
        if not cdata.is_cdata(source):
            raise self._check.expected("cdata", source, 2)
        contents.append(self._read(source, size))
        return buffer

    def reserve(self, buffer: Value = MISSING, size: Value = MISSING, *_: Value) -> Results:
        contents, wanted = self._contents(buffer), max(self._size(size, 2), _LEAST_SPACE)
        space = contents.space
        if space is None or space[1] < wanted:
            space = cdata.new_bytes(self._vm, wanted), wanted
            self._vm.store(contents, "space", space)
        return space

    def commit(self, buffer: Value = MISSING, size: Value = MISSING, *_: Value) -> Value:
        vm, contents, used = self._vm, self._contents(buffer), self._size(size, 2)
        pointer, room = contents.space or (None, 0)
        if used > room:
            raise self._check.fail(2, "number out of range")
        if used:
            contents.append(cdata.read_bytes(vm, pointer, used))
            vm.store(contents, "space", (vm.arithmetic("__add", pointer, float(used)), room - used))
        return buffer

    def ref(self, buffer: Value = MISSING, *_: Value) -> Results:
        vm, contents = self._vm, self._contents(buffer)
        size = len(contents)
        pointer = cdata.new_bytes(vm, size, contents.text())
        vm.store(contents, "read_back", lambda: cdata.read_bytes(vm, pointer, size))
        return pointer, size


def _dictionaries(buffer: Userdata) -> tuple[Table | None, Table | None]:
    """`debug.setfenv` takes them away."""
    strings, metatables = buffer.user_values[1:] or (None, None)
    return strings, metatables
