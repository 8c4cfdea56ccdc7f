"""Declarations and type names, by recursive descent.

A declarator reads from its name outwards, but a type is built from its base. So a declarator is parsed into
steps, such as "pointer to", which are then applied to the type that the specifiers gave.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from struct import Struct
from typing import Any, Final, TypeAlias, TypeVar

from interp.stdlib.ffi.declarations.attributes import STARTS, Attributes, read_attributes
from interp.stdlib.ffi.declarations.constants import Constants
from interp.stdlib.ffi.declarations.ctype import CONST, CType, Field, wrapped
from interp.stdlib.ffi.declarations.layout import lay_out
from interp.stdlib.ffi.declarations.tokens import END, NAME, TYPE, Tokens
from interp.stdlib.ffi.declarations.type_table import Symbol, TypeTable
from interp.stdlib.ffi.errors import FfiError

T = TypeVar("T")
Step: TypeAlias = Callable[[CType], CType]

_INTEGER_SIZES: Final = {"char": 1, "int": 4, "__int8": 1, "__int16": 2, "__int32": 4, "__int64": 8}
_BASES: Final = frozenset(("void", "float", "double", *_INTEGER_SIZES))
_MODIFIERS: Final = frozenset(("bool", "short", "long", "signed", "unsigned", "complex"))
_STORAGE: Final = frozenset(("typedef", "extern", "static", "auto", "register", "inline"))
_TAGS: Final = ("struct", "union", "enum")
_TYPE_STARTS: Final = _BASES | _MODIFIERS | STARTS | {*_TAGS, "register", TYPE}
_PACK: Final = re.compile(r"\s*pragma\s+pack\s*\(\s*(push|pop)?[\s,]*(\d{0,5})")
_MAX_DEPTH: Final = 20


class Parser:
    def __init__(self, types: TypeTable, source: str, parameters: Sequence[str | int | CType] = ()) -> None:
        self._types, self._tokens = types, Tokens(source, parameters)
        self._constants = Constants(self._tokens, types, self._optional_type_name)
        self._packs = [0]
        self._depth = 0
        self._declares_tags = False

    def declare_all(self) -> None:
        self._declares_tags = True
        self._whole(self._declarations)

    def type_name(self) -> CType:
        return self._whole(self._type_name)

    def _whole(self, read: Callable[[], T]) -> T:
        """After an error, none of the names stay declared."""
        tokens, types = self._tokens, self._types
        tables: list[dict[str, Any]] = [types.tags, types.symbols, types.typedefs]
        counts = [(names, len(names)) for names in tables]
        try:
            result = read()
            tokens.expect(END)
        except FfiError as error:
            for names, count in counts:
                while len(names) > count:
                    names.popitem()
            raise FfiError(error.message + (f" at line {tokens.line}" if tokens.line > 1 else "")) from None
        if tokens.unused:
            raise FfiError("wrong number of type parameters")
        return result

    # Declarations

    def _declarations(self) -> None:
        tokens, is_first = self._tokens, True
        while tokens.kind != END:
            if tokens.kind == "#":
                self._directive()
            elif not tokens.take(";"):
                has_body = self._declaration()
                if not has_body and not (is_first and tokens.kind == END):
                    tokens.expect(";")
                is_first = False

    def _directive(self) -> None:
        line = self._tokens.rest_of_line()
        if pack := _PACK.match(line):
            if pack[1] == "push":
                self._packs.append(self._packs[-1])
            elif pack[1] == "pop" and len(self._packs) > 1:
                self._packs.pop()
            if pack[2] or not pack[1]:
                self._packs[-1] = int(pack[2] or 0)
        elif not re.match(r"\s*(pragma|line|\d)", line):
            raise FfiError(f"unexpected symbol near '{(line.split() or ['#'])[0]}'")

    def _declaration(self) -> bool:
        """Whether it ended in a function's body, which is skipped. Declaring a name again changes nothing."""
        tokens, types = self._tokens, self._types
        base, shared, storage = self._specifiers(_STORAGE)
        if tokens.kind in (";", END) and base.kind in ("struct", "enum"):
            return False
        while True:
            name, ctype, stated = self._declared(base, shared, needs_name=True)
            assert name is not None
            symbol = Symbol(ctype, stated.linked_as or name)
            if "static" in storage and ctype.kind != "function":
                symbol.constant = self._static_constant(ctype)
            if name not in types.typedefs and name not in types.symbols:
                if "typedef" in storage:
                    types.typedefs[name] = types.aligned(ctype, stated.align or ctype.align)
                else:
                    types.symbols[name] = symbol
            if ctype.kind == "function" and tokens.take("{"):
                tokens.skip_to("{", "}")
                return True
            if not tokens.take(","):
                return False

    def _static_constant(self, ctype: CType) -> int:
        if ctype.kind != "int" or not ctype.qualifiers & CONST or (ctype.size or 8) > 4:
            raise FfiError("invalid C type")
        self._tokens.expect("=")
        return wrapped(self._constants.integer().number, 8 * (ctype.size or 4), ctype.is_unsigned)

    def _starts_type(self) -> bool:
        tokens = self._tokens
        return tokens.kind in _TYPE_STARTS or self._typedef() is not None

    def _typedef(self) -> CType | None:
        tokens = self._tokens
        return self._types.typedefs.get(tokens.text) if tokens.kind == NAME else None

    def _optional_type_name(self) -> CType | None:
        return self._type_name() if self._starts_type() else None

    def _type_name(self) -> CType:
        base, shared, _ = self._specifiers(frozenset())
        _, ctype, stated = self._declared(base, shared, needs_name=False)
        return self._types.aligned(ctype, stated.align or ctype.align)

    def _attributes(self, into: Attributes) -> Attributes:
        read_attributes(self._tokens, into, self._constants.size)
        return into

    # Specifiers

    def _specifiers(self, allowed: frozenset[str]) -> tuple[CType, Attributes, set[str]]:
        tokens, stated = self._tokens, Attributes()
        words: list[str] = []
        storage: set[str] = set()
        named: CType | None = None
        while True:
            self._attributes(stated)
            kind = tokens.kind
            if kind in allowed:
                storage.add(kind)
            elif named is not None:
                break
            elif kind in _MODIFIERS or (kind in _BASES and _BASES.isdisjoint(words)):
                words.append(kind)
            elif words:
                break
            elif kind in _TAGS:
                named = self._tagged(kind)
                continue
            elif (named := tokens.value if kind == TYPE else self._typedef()) is None:
                raise tokens.near("declaration specifier expected")
            tokens.advance()
        return named or self._basic(words), stated, storage

    def _basic(self, words: list[str]) -> CType:
        types = self._types
        if "complex" in words:
            return types.complex_single if "float" in words else types.complex_double
        if "void" in words or "float" in words:
            return types.void if "void" in words else types.single
        if "double" in words:
            return types.long_double if "long" in words else types.double
        if "bool" in words:
            return (
                types.add(CType("bool", "bool", 4, 4, True, Struct("I"))) if "int" in words else types.bool_
            )
        size = next((_INTEGER_SIZES[word] for word in words if word in _INTEGER_SIZES), 4)
        size = 2 if "short" in words else (size, types.long_size, 8)[min(words.count("long"), 2)]
        return types.integer(size, "unsigned" in words or (words == ["char"] and types.char_is_unsigned))

    def _tagged(self, keyword: str) -> CType:
        tokens, types = self._tokens, self._types
        tokens.advance()
        stated = self._attributes(Attributes())
        tag = None if tokens.kind == "{" else tokens.expect(NAME)
        if tag is not None and tag not in types.tags and not self._declares_tags:
            raise FfiError(f"undeclared or implicit tag '{tag}'")
        ctype = types.tags.get(tag or "") or types.tagged(keyword, tag)
        is_defined = ctype.size is not None or ctype.is_variable
        if not ctype.name.startswith(keyword) or (tokens.kind == "{" and is_defined):
            raise FfiError(f"attempt to redefine '{tag}'")
        if tokens.take("{"):
            if keyword == "enum":
                self._enumerators(ctype)
            else:
                fields = self._nested(partial(self._fields, ctype))
                if ctype.size is not None:
                    raise FfiError(f"attempt to redefine '{tag}'")
                lay_out(types, ctype, fields, self._attributes(stated), self._packs[-1])
            types.completed(ctype)
        return types.qualified(ctype, stated.qualifiers)

    def _enumerators(self, enum: CType) -> None:
        tokens, types, number = self._tokens, self._types, 0
        while True:
            name = tokens.expect(NAME)
            if name in types.symbols or name in types.typedefs:
                raise FfiError(f"attempt to redefine '{name}'")
            self._attributes(Attributes())
            if tokens.take("="):
                number = self._constants.integer().number
            enum.constants[name] = number
            types.symbols[name] = Symbol(types.integer(4, number >= 1 << 31), constant=number)
            number += 1
            if not tokens.take(",") or tokens.kind == "}":
                break
        tokens.expect("}")
        enum.size = enum.align = 4
        enum.is_unsigned = min(enum.constants.values()) >= 0
        enum.codec = types.integer(4, enum.is_unsigned).codec

    def _fields(self, struct: CType) -> list[tuple[Field, Attributes]]:
        tokens = self._tokens
        fields: list[tuple[Field, Attributes]] = []
        while not tokens.take("}"):
            base, shared, storage = self._specifiers(frozenset(("static",)))
            if base.kind == "enum":
                struct.constants |= base.plain.constants
            if tokens.kind == ";" and base.kind == "struct":
                fields.append((Field(None, self._types.qualified(base, shared.qualifiers)), shared))
            elif tokens.kind != ";" or base.kind != "enum":
                while True:
                    name, ctype, stated = self._declared(base, shared, needs_name=tokens.kind != ":")
                    if storage and name is not None:
                        struct.constants[name] = self._static_constant(ctype)
                    else:
                        fields.append((Field(name, ctype, bits=self._width(name, ctype, stated)), stated))
                    if not tokens.take(","):
                        break
            tokens.expect(";")
        return fields

    def _width(self, name: str | None, ctype: CType, stated: Attributes) -> int | None:
        if not self._tokens.take(":"):
            return None
        bits, size = self._constants.size(), ctype.size or 8
        self._attributes(stated)
        widest = 1 if ctype.kind == "bool" else 8 * size
        if ctype.kind not in ("int", "bool", "enum") or size > 4 or bits > widest or (name and not bits):
            raise FfiError("invalid value near ':'")
        return bits

    # Declarators

    def _nested(self, read: Callable[[], T]) -> T:
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise FfiError("chunk has too many syntax levels")
        result = read()
        self._depth -= 1
        return result

    def _declared(
        self, base: CType, shared: Attributes, needs_name: bool | None
    ) -> tuple[str | None, CType, Attributes]:
        """A parameter's name is optional, which is `needs_name=None`."""
        types, stated = self._types, copy(shared)
        name, steps = self._declarator(stated, needs_name)
        if base.kind in ("int", "float"):
            qualifiers = base.qualifiers
            if stated.scalar_size and base.kind == "int":
                base = types.integer(stated.scalar_size, base.is_unsigned)
            elif stated.scalar_size:
                base = {4: types.single, 8: types.double}.get(stated.scalar_size, types.long_double)
            if stated.vector_size >= (base.size or 1):
                base = types.vector(base.plain, stated.vector_size)
            base = types.qualified(base, qualifiers)
        ctype = types.qualified(base, shared.qualifiers)
        for step in steps:
            ctype = step(ctype)
        return name, ctype, stated

    def _declarator(self, stated: Attributes, needs_name: bool | None) -> tuple[str | None, list[Step]]:
        tokens = self._tokens
        before: list[Step] = []
        after: list[Step] = []
        inner: list[Step] = []
        name = None
        while (kind := tokens.kind) in ("*", "&", "&&"):
            tokens.advance()
            own = self._attributes(Attributes())
            stated.align = own.align or stated.align
            before.append(partial(self._pointer, kind, own))
        if tokens.take("("):
            self._attributes(stated)
            if not needs_name and (tokens.kind == ")" or self._starts_type()):
                after.append(self._nested(self._parameters))
            else:
                name, inner = self._nested(partial(self._declarator, stated, needs_name))
                tokens.expect(")")
        elif needs_name or (needs_name is None and tokens.kind == NAME):
            name = tokens.expect(NAME)
        while True:
            self._attributes(stated)
            if tokens.take("["):
                after.append(self._dimension())
            elif tokens.take("("):
                after.append(self._nested(self._parameters))
            else:
                return name, [*before, *reversed(after), *inner]

    def _pointer(self, symbol: str, own: Attributes, target: CType) -> CType:
        types = self._types
        if target.kind == "reference":
            raise FfiError("invalid C type")
        if symbol != "*":
            return types.reference(target)
        return types.qualified(types.pointer(target, own.pointer_size), own.qualifiers)

    def _dimension(self) -> Step:
        tokens = self._tokens
        self._attributes(Attributes())
        is_variable = tokens.take("?")
        length = None if is_variable or tokens.kind == "]" else self._constants.size()
        tokens.expect("]")
        return lambda element: self._types.array(element, length, is_variable)

    def _parameters(self) -> Step:
        tokens, types = self._tokens, self._types
        parameters: list[CType] = []
        is_variadic = False
        while tokens.kind != ")" and not (is_variadic := tokens.take("...")):
            base, shared, _ = self._specifiers(frozenset(("register",)))
            ctype = self._declared(base, shared, needs_name=None)[1]
            if ctype.kind == "void":
                break
            if ctype.kind in ("array", "function"):
                ctype = types.pointer(ctype.target if ctype.kind == "array" else ctype)
            parameters.append(ctype.plain)
            if not tokens.take(","):
                break
        tokens.expect(")")
        return lambda result: types.function(result, tuple(parameters), is_variadic)
