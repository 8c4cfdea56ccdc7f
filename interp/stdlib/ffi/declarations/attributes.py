"""Qualifiers, and the attributes of GCC and Microsoft's compiler. Unknown ones are skipped."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from interp.stdlib.ffi.declarations.ctype import CONST, VOLATILE
from interp.stdlib.ffi.declarations.tokens import END, NAME, STRING, Tokens
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError

# A 64-bit system has one calling convention.
_IGNORED: Final = ("restrict", "__extension__", "__cdecl", "__thiscall", "__fastcall", "__stdcall", "__ptr64")
STARTS: Final = frozenset(("const", "volatile", "__ptr32", "asm", "__attribute__", "__declspec", *_IGNORED))
_MODE: Final = re.compile(r"(?:V(\d{1,3}))?([QHSDTO])[IF]")


@dataclass(slots=True)
class Attributes:
    qualifiers: int = 0
    align: int = 0
    is_packed: bool = False
    scalar_size: int = 0
    vector_size: int = 0
    pointer_size: int = 8
    linked_as: str = ""


def read_attributes(tokens: Tokens, into: Attributes, size: Callable[[], int]) -> None:
    """`size` reads a constant expression."""
    while (kind := tokens.kind) in STARTS:
        tokens.advance()
        if kind == "const" or kind == "volatile":
            into.qualifiers |= CONST if kind == "const" else VOLATILE
        elif kind == "__ptr32":
            into.pointer_size = 4
        elif kind == "asm":
            tokens.expect("(")
            while tokens.kind == STRING:
                into.linked_as += tokens.expect(STRING)
            tokens.expect(")")
        elif kind == "__attribute__":
            tokens.expect("(")
            _read_list(tokens, into, size)
            tokens.expect(")")
        elif kind == "__declspec":
            _read_list(tokens, into, size)


def _read_list(tokens: Tokens, into: Attributes, size: Callable[[], int]) -> None:
    tokens.expect("(")
    while not tokens.take(")"):
        if tokens.kind == END:
            raise tokens.expected(")")
        name = tokens.text.strip("_")
        tokens.advance()
        if name == "packed":
            into.is_packed = True
        elif not tokens.take("("):
            into.align = 16 if name == "aligned" else into.align
        elif name in ("aligned", "align", "vector_size"):
            if (number := size()).bit_count() != 1:
                raise FfiError(UNKNOWN_SIZE)
            if name == "vector_size":
                into.vector_size = number
            else:
                into.align = min(number, 1 << 15)
            tokens.expect(")")
        else:
            if name == "mode" and tokens.kind == NAME and (mode := _MODE.fullmatch(tokens.text.strip("_"))):
                into.scalar_size = 1 << "QHSDTO".index(mode[2])
                into.vector_size = int(mode[1] or 0) * into.scalar_size
            tokens.skip_to("(", ")")
