"""Reads the formats of `string.pack` into fields, with the sizes of a 64-bit Linux build."""

from __future__ import annotations

import sys
from typing import Final, Literal, TypeAlias

from interp.dialects import Dialect
from interp.stdlib.c_integers import low_int

ByteOrder: TypeAlias = Literal["little", "big"]
# A kind, a size, an alignment and a byte order. A fault is the last field, and has its message for a kind.
Field: TypeAlias = tuple[str, int, int, ByteOrder]

SIGNED: Final = "signed"
UNSIGNED: Final = "unsigned"
FLOAT: Final = "float"
FIXED: Final = "fixed string"
COUNTED: Final = "counted string"  # the size is that of the count
TERMINATED: Final = "terminated string"
PADDING: Final = "padding"

# In place of a size, these mark a fault, which is raised only once the fields before it are done.
ERROR: Final = -1
ARGUMENT_ERROR: Final = -2

_MAX_INTEGER_SIZE: Final = 16
_SIMPLE: Final = {
    **{letter: (SIGNED, size) for letter, size in zip("bhlj", (1, 2, 8, 8), strict=True)},
    **{letter: (UNSIGNED, size) for letter, size in zip("BHLJT", (1, 2, 8, 8, 8), strict=True)},
    "f": (FLOAT, 4),
    "d": (FLOAT, 8),
    "n": (FLOAT, 8),
    "z": (TERMINATED, 0),
    "x": (PADDING, 1),
    "X": (PADDING, 0),
    " ": (PADDING, 0),
}
_SIZED: Final = {"i": (SIGNED, 4), "I": (UNSIGNED, 4), "s": (COUNTED, 8)}
_ORDERS: Final[dict[str, ByteOrder]] = {"<": "little", ">": "big", "=": sys.byteorder}


class _BadFormatError(Exception):
    def __init__(self, message: str, mark: int = ERROR) -> None:
        self.message, self.mark = message, mark


def read_fields(source: str, dialect: Dialect) -> list[Field]:
    reader = _Reader(source.partition("\0")[0], dialect)
    fields: list[Field] = []
    try:
        while reader.peek():
            fields.append(reader.field())
    except _BadFormatError as error:
        fields.append((error.message, error.mark, 1, "little"))
    return fields


class _Reader:
    def __init__(self, source: str, dialect: Dialect) -> None:
        self._source = source
        self._traits = dialect.strings
        self._at = 0
        self._order: ByteOrder = sys.byteorder
        self._max_alignment = 1

    def peek(self) -> str:
        return self._source[self._at : self._at + 1]

    def field(self) -> Field:
        only_aligns = self.peek() == "X"
        kind, size = self._option()
        alignment = size
        if only_aligns:
            next_kind, alignment = self._option() if self.peek() else (FIXED, 0)
            if next_kind == FIXED or not alignment:
                raise _BadFormatError("invalid next option for option 'X'", ARGUMENT_ERROR)
        alignment = 1 if kind == FIXED else max(min(alignment, self._max_alignment), 1)
        if alignment & (alignment - 1):
            raise _BadFormatError("format asks for alignment not power of 2", ARGUMENT_ERROR)
        return kind, size, alignment, self._order

    def _option(self) -> tuple[str, int]:
        letter = self.peek()
        self._at += 1
        if letter in _SIMPLE:
            return _SIMPLE[letter]
        if letter in _SIZED:
            kind, default = _SIZED[letter]
            return kind, self._integer_size(default)
        if letter == "c":
            size = self._number(-1)
            if size < 0:
                raise _BadFormatError("missing size for format option 'c'")
            return FIXED, size
        if letter == "!":
            self._max_alignment = self._integer_size(self._traits.native_alignment)
        elif letter in _ORDERS:
            self._order = _ORDERS[letter]
        else:
            if self._traits.messages_number_unprintable_bytes and not " " <= letter <= "~":
                letter = f"<\\{ord(letter)}>"
            raise _BadFormatError(f"invalid format option '{letter}'")
        return PADDING, 0

    def _number(self, default: int) -> int:
        """Leaves unread the digits that might overflow."""
        start, number = self._at, 0
        while "0" <= self.peek() <= "9" and number <= (self._traits.size_limit - 9) // 10:
            number = number * 10 + int(self.peek())
            self._at += 1
        return number if self._at > start else default

    def _integer_size(self, default: int) -> int:
        size = self._number(default)
        if not 1 <= size <= _MAX_INTEGER_SIZE:
            raise _BadFormatError(f"integral size ({low_int(size)}) out of limits [1,{_MAX_INTEGER_SIZE}]")
        return size
