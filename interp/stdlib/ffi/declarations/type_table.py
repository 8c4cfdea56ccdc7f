"""The types and names that one machine has declared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from struct import Struct
from typing import Final

from interp.stdlib.ffi.declarations.ctype import CONST, MAX_SIZE, CType, Kind
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError

_MAX_TYPES: Final = 65536
_FIRST_DECLARED: Final = 96
_INTEGERS: Final = {1: ("char", "b"), 2: ("short", "h"), 4: ("int", "i"), 8: ("int64_t", "q")}
_POINTER_CODECS: Final = {4: Struct("I"), 8: Struct("Q")}


@dataclass(eq=False, slots=True)
class Symbol:
    """A function, a variable or a constant."""

    ctype: CType
    linked_as: str = ""
    constant: int | None = None


class TypeTable:
    def __init__(self, long_size: int, char_is_unsigned: bool) -> None:
        self.long_size, self.char_is_unsigned = long_size, char_is_unsigned
        self._count = 0
        self._integers: dict[tuple[int, bool], CType] = {}
        self.void = self.add(CType("void", "void"))
        self.const_void = self.qualified(self.void, CONST)
        self.number(self.const_void)
        self.bool_ = self.add(CType("bool", "bool", 1, 1, True, Struct("B")))
        self._count += 1  # so that the common types have LuaJIT's numbers
        for size in _INTEGERS:
            self.integer(size, False)
            self.integer(size, True)
        self.char, self.int32 = self.integer(1, char_is_unsigned), self.integer(4, False)
        self.int64, self.uint64 = self.integer(8, False), self.integer(8, True)
        self.single = self.add(CType("float", "float", 4, 4, codec=Struct("f")))
        self.double = self.add(CType("float", "double", 8, 8, codec=Struct("d")))
        self.complex_single = self.add(CType("complex", "complex float", 8, 4, target=self.single, length=2))
        self.complex_double = self.add(CType("complex", "complex", 16, 8, target=self.double, length=2))
        self.void_pointer = self.pointer(self.void)
        self.const_void_pointer = self.pointer(self.const_void)
        self.string = self.pointer(self.qualified(self.char, CONST))
        self.long_double = self.add(CType("float", "long double", 16, 16))
        self.ctype = self.add(CType("ctype", "ctype", 4, 4, codec=Struct("i")))
        self._count = _FIRST_DECLARED
        self.tags: dict[str, CType] = {}
        self.symbols: dict[str, Symbol] = {}
        self.typedefs: dict[str, CType] = {
            **dict.fromkeys(("va_list", "__builtin_va_list", "__gnuc_va_list"), self.void_pointer),
            **dict.fromkeys(("ptrdiff_t", "intptr_t", "ssize_t"), self.int64),
            **dict.fromkeys(("size_t", "uintptr_t"), self.uint64),
            **{f"{'u' * sign}int{8 * size}_t": each for (size, sign), each in self._integers.items()},
            "wchar_t": self.int32 if long_size == 8 else self.integer(2, True),
        }

    def add(self, ctype: CType) -> CType:
        ctype.plain = ctype
        self.number(ctype)
        return ctype

    def number(self, ctype: CType) -> int:
        """A derived type gets one only when asked, so those that a debugger derives change no other's."""
        if not ctype.number:
            if self._count + 1 >= _MAX_TYPES:
                raise FfiError("table overflow")
            ctype.number = self._count = self._count + 1
        return ctype.number

    def integer(self, size: int, is_unsigned: bool) -> CType:
        if (size, is_unsigned) not in self._integers:
            name, letter = _INTEGERS.get(size, (f"int{8 * size}_t", ""))
            if is_unsigned != (size == 1 and self.char_is_unsigned):
                name = ("u" if size > 4 else "unsigned " if is_unsigned else "signed ") + name
            codec = Struct(letter.upper() if is_unsigned else letter) if letter else None
            self._integers[size, is_unsigned] = self.add(
                CType("int", name, size, min(size, 16), is_unsigned, codec)
            )
        return self._integers[size, is_unsigned]

    def _derive(self, source: CType, key: object, made: CType) -> CType:
        made.plain, made.number = made.plain or made, 0
        source.derived[key] = made
        return made

    def pointer(self, target: CType, size: int = 8) -> CType:
        return target.derived.get(size) or self._derive(
            target, size, CType("pointer", "", size, size, True, _POINTER_CODECS[size], target)
        )

    def reference(self, target: CType) -> CType:
        return target.derived.get("&") or self._derive(
            target, "&", CType("reference", "", 8, 8, True, _POINTER_CODECS[8], target)
        )

    def array(self, element: CType, length: int | None, is_variable: bool = False) -> CType:
        if element.kind in ("reference", "function"):
            raise FfiError("invalid C type")
        if element.size is None or (length or 0) * element.size > MAX_SIZE:
            raise FfiError(UNKNOWN_SIZE)
        size = None if length is None else length * element.size
        made = CType("array", "", size, element.align, target=element, length=length, is_variable=is_variable)
        made.qualifiers = element.qualifiers
        key = ("[]", length, is_variable)
        return element.derived.get(key) or self._derive(element, key, made)

    def vector(self, element: CType, size: int) -> CType:
        made = CType("vector", "", size, min(size, 16), target=element, length=size // (element.size or 1))
        return element.derived.get(("vector", size)) or self._derive(element, ("vector", size), made)

    def function(self, result: CType, parameters: tuple[CType, ...], is_variadic: bool) -> CType:
        if result.kind in ("array", "function"):
            raise FfiError("invalid C type")
        key = ("()", parameters, is_variadic)
        return result.derived.get(key) or self._derive(
            result, key, CType("function", target=result, parameters=parameters, is_variadic=is_variadic)
        )

    def tagged(self, keyword: str, tag: str | None) -> CType:
        """A new struct, union or enum, which is incomplete."""
        kind: Kind = "enum" if keyword == "enum" else "struct"
        made = self.add(CType(kind, f"{keyword} {tag or self._count + 1}"))
        if tag is not None:
            self.tags[tag] = made
        return made

    def completed(self, ctype: CType) -> None:
        """Passes a definition on to the qualified types that were made before it."""
        for each in ctype.derived.values():
            if each.plain is ctype:
                each.size, each.align = ctype.size, max(ctype.align, each.align)
                each.is_variable, each.is_unsigned = ctype.is_variable, ctype.is_unsigned
                each.codec = ctype.codec

    def qualified(self, ctype: CType, qualifiers: int) -> CType:
        if not qualifiers & ~ctype.qualifiers or ctype.kind in ("function", "reference"):
            return ctype
        if ctype.kind == "array":
            array = self.array(self.qualified(ctype.target, qualifiers), ctype.length, ctype.is_variable)
            return self.aligned(array, ctype.align)
        return self._variant(ctype.plain, ctype.qualifiers | qualifiers, ctype.align)

    def aligned(self, ctype: CType, align: int) -> CType:
        return ctype if align == ctype.align else self._variant(ctype.plain, ctype.qualifiers, align)

    def _variant(self, plain: CType, qualifiers: int, align: int) -> CType:
        key = ("variant", qualifiers, 0 if align == plain.align else align)
        return plain.derived.get(key) or self._derive(
            plain, key, replace(plain, qualifiers=qualifiers, align=align, derived={})
        )
