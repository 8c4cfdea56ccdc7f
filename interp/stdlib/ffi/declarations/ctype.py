"""A C type, and how LuaJIT spells it."""

from __future__ import annotations

from dataclasses import dataclass, field
from struct import Struct
from typing import Any, Final, Literal, TypeAlias

Kind: TypeAlias = Literal[
    "void", "bool", "int", "float", "enum", "pointer", "reference", "function",
    "array", "complex", "vector", "struct", "ctype",
]  # fmt: skip

CONST: Final = 1
VOLATILE: Final = 2
MAX_SIZE: Final = 0x7FFFFFFF
NUMBERS: Final = frozenset(("bool", "int", "float", "enum"))
SEQUENCES: Final = frozenset(("array", "complex", "vector"))
AGGREGATES: Final = SEQUENCES | {"struct"}


@dataclass(eq=False, slots=True)
class Field:
    name: str | None
    ctype: CType
    offset: int = 0
    bits: int | None = None  # the width of a bit field
    shift: int = 0  # its lowest bit, counted from `offset`


@dataclass(eq=False, slots=True, repr=False)
class CType:
    """Made by a `TypeTable`, so equal types are one object. A union is a struct."""

    kind: Kind
    name: str = ""
    size: int | None = None  # None for void, functions, and incomplete and variable types
    align: int = 1
    is_unsigned: bool = False
    codec: Struct | None = None  # for a scalar that Lua can hold
    target: Any = None  # the CType of what it points to, of its elements, or of its result
    length: int | None = None
    is_variable: bool = False  # `[?]`, or a struct that ends in it
    parameters: tuple[CType, ...] = ()
    is_variadic: bool = False
    qualifiers: int = 0
    number: int = 0
    plain: Any = None  # the CType without qualifiers and stated alignment. It alone has the next five
    fields: list[Field] = field(default_factory=list)
    members: dict[str, Field] = field(default_factory=dict)  # also those of unnamed structs within
    constants: dict[str, int] = field(default_factory=dict)
    has_const_member: bool = False
    metatable: Any = None
    derived: dict[object, CType] = field(default_factory=dict)

    @property
    def is_union(self) -> bool:
        return self.name.startswith("union ")

    def size_with(self, count: int) -> int | None:
        """Of a variable type with so many elements."""
        start, array = 0, self
        if self.kind == "struct":
            last = self.plain.fields[-1]
            start, array = -(-last.offset // self.align) * self.align, last.ctype
        size: int = start + count * array.target.size
        return size if count >= 0 and size <= MAX_SIZE else None

    def __str__(self) -> str:
        return _spell(self, "")


def _spell(ctype: CType, inner: str) -> str:
    """From the outside in: `inner` is the declarator so far."""
    kind = ctype.kind
    words = [word for bit, word in ((CONST, "const"), (VOLATILE, "volatile")) if ctype.qualifiers & bit]
    if kind == "reference":
        return _spell(ctype.target, f"&{inner}")
    if kind == "pointer":
        words += ["__ptr32"] if ctype.size == 4 else []
        return _spell(ctype.target, "*" + " ".join([*words, inner] if inner else words))
    if kind == "array" or kind == "function":
        inner = f"({inner})" if inner.startswith(("*", "&")) else inner
        length = "?" if ctype.is_variable else "" if ctype.length is None else ctype.length
        return _spell(ctype.target, inner + ("()" if kind == "function" else f"[{length}]"))
    name = f"{ctype.target} __attribute__((vector_size({ctype.size})))" if kind == "vector" else ctype.name
    return " ".join([*words, name, inner] if inner else [*words, name])


def wrapped(number: int, bits: int, is_unsigned: bool) -> int:
    number &= (1 << bits) - 1
    return number if is_unsigned or not number >> (bits - 1) else number - (1 << bits)
