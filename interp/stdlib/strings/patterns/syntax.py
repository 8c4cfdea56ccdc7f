"""Reads a Lua pattern into a flat list of items.

Lua reads a pattern while it matches, so a malformed part is an error only once a match gets that far. Here
such a part becomes a FAULT item, the last of the list. A set of characters is the string of its members.
"""

from __future__ import annotations

from typing import Final, TypeAlias

from interp.dialects import Dialect

# A kind, a text and a number.
Item: TypeAlias = tuple[int, str, int]

TEXT: Final = 0  # these very characters
ONE: Final = 1  # of a set, as are the next four
STAR: Final = 2
PLUS: Final = 3
LAZY: Final = 4
OPTIONAL: Final = 5
OPEN: Final = 6  # with the capture's number, as have the next three
CLOSE: Final = 7
POSITION: Final = 8
REFERENCE: Final = 9
FRONTIER: Final = 10  # of a set
BALANCE: Final = 11  # of two characters
END: Final = 12
FAULT: Final = 13  # with the message

_MAX_CAPTURES: Final = 32
_REPEATS: Final = {"*": STAR, "+": PLUS, "-": LAZY, "?": OPTIONAL}
_SPECIALS: Final = frozenset("^$*+?.([%-")
_ALL_BYTES: Final = bytes(range(256))
ANY: Final = _ALL_BYTES.decode("latin-1")


def complement(members: str) -> str:
    return _ALL_BYTES.translate(None, members.encode("latin-1")).decode("latin-1")


def _between(low: str, high: str) -> str:
    return ANY[ord(low) : ord(high) + 1]


_DIGITS: Final = _between("0", "9")
_LETTERS: Final = _between("A", "Z") + _between("a", "z")
_LOWER_CLASSES: Final = {
    "a": _LETTERS,
    "c": _between("\0", "\x1f") + "\x7f",
    "d": _DIGITS,
    "g": _between("!", "~"),
    "l": _between("a", "z"),
    "p": _between("!", "/") + _between(":", "@") + _between("[", "`") + _between("{", "~"),
    "s": "\t\n\v\f\r ",
    "u": _between("A", "Z"),
    "w": _DIGITS + _LETTERS,
    "x": _DIGITS + "ABCDEFabcdef",
    "z": "\0",
}
_CLASSES: Final = _LOWER_CLASSES | {name.upper(): complement(s) for name, s in _LOWER_CLASSES.items()}


def is_plain(source: str) -> bool:
    """Whether `string.find` takes it as it stands."""
    return _SPECIALS.isdisjoint(source)


class _MalformedError(Exception):
    pass


class Syntax:
    """What a pattern says."""

    __slots__ = ("_dialect", "_source", "anchored", "captures", "items", "positions", "unfinished")

    def __init__(self, source: str, dialect: Dialect) -> None:
        self._source = source
        self._dialect = dialect
        self.anchored = source.startswith("^")
        self.items: list[Item] = []
        self.captures = 0
        self.positions: list[int] = []  # the numbers of the position captures
        self.unfinished: list[int] = []  # and of those that are never closed
        if source and is_plain(source) and ")" not in source:
            self.items.append((TEXT, source, 0))
            return
        at = int(self.anchored)
        try:
            while at < len(source):
                at = self._read_item(at)
        except _MalformedError as error:
            self.items.append((FAULT, str(error), 0))

    @property
    def matches_empty(self) -> bool:
        """False if every match takes at least one character."""
        return not any(item[0] in (TEXT, ONE, PLUS, BALANCE) for item in self.items)

    @property
    def openers(self) -> str | None:
        """The characters that a match can start with, where that is known and none is empty."""
        found = ""
        for kind, text, _ in self.items:
            if kind in (TEXT, BALANCE):
                return found + text[0]
            if kind in (ONE, PLUS):
                return found + text
            if kind in (STAR, LAZY, OPTIONAL):
                found += text
            elif kind not in (OPEN, CLOSE, POSITION):
                break
        return None

    def _read_item(self, at: int) -> int:
        source, items = self._source, self.items
        char, following = source[at], source[at + 1 : at + 2]
        if char == "(":
            return self._open(at, following == ")")
        if char == ")":
            if not self.unfinished:
                raise _MalformedError("invalid pattern capture")
            items.append((CLOSE, "", self.unfinished.pop()))
            return at + 1
        if char == "$" and not following:
            items.append((END, "", 0))
            return at + 1
        if char == "%" and following and following in "bf0123456789":
            return self._read_escape(following, at + 2)
        members, at = self._read_set(at)
        repeat = _REPEATS.get(source[at : at + 1])
        if repeat is not None:
            items.append((repeat, members, 0))
            return at + 1
        if len(members) != 1:
            items.append((ONE, members, 0))
        elif items and items[-1][0] == TEXT and len(items[-1][1]) < 256:  # each join copies it
            items[-1] = (TEXT, items[-1][1] + members, 0)
        else:
            items.append((TEXT, members, 0))
        return at

    def _open(self, at: int, is_position: bool) -> int:
        if self.captures == _MAX_CAPTURES:
            raise _MalformedError("too many captures")
        self.captures += 1
        (self.positions if is_position else self.unfinished).append(self.captures)
        self.items.append((POSITION if is_position else OPEN, "", self.captures))
        return at + 1 + is_position

    def _read_escape(self, letter: str, at: int) -> int:
        source, dialect = self._source, self._dialect
        if letter == "b":
            if at + 2 > len(source):
                raise _MalformedError(dialect.strings.bad_balance_message)
            self.items.append((BALANCE, source[at : at + 2], 0))
            return at + 2
        if letter == "f":
            if not source.startswith("[", at):
                raise _MalformedError(f"missing {dialect.quote('[')} after {dialect.quote('%f')} in pattern")
            members, at = self._read_brackets(at)
            self.items.append((FRONTIER, members, 0))
            return at
        number = int(letter)
        if not 1 <= number <= self.captures or number in self.unfinished:
            raise _MalformedError(dialect.strings.bad_reference_message.format(number))
        # No text is equal to a position.
        self.items.append((ONE, "", 0) if number in self.positions else (REFERENCE, "", number))
        return at

    def _read_set(self, at: int) -> tuple[str, int]:
        char = self._source[at]
        if char == "[":
            return self._read_brackets(at)
        if char != "%":
            return ANY if char == "." else char, at + 1
        if at + 1 == len(self._source):
            raise _MalformedError(f"malformed pattern (ends with {self._dialect.quote('%')})")
        return self._class(self._source[at + 1]), at + 2

    def _class(self, letter: str) -> str:
        if letter in "gG" and not self._dialect.strings.has_graphic_class:
            return letter
        return _CLASSES.get(letter, letter)

    def _read_brackets(self, at: int) -> tuple[str, int]:
        source = self._source
        negated = source.startswith("^", at + 1)
        close = at = at + 1 + negated
        while close == at or not source.startswith("]", close):  # a "]" in first place is a member
            if close >= len(source):
                raise _MalformedError(f"malformed pattern (missing {self._dialect.quote(']')})")
            close += 2 if source[close] == "%" else 1
        parts = []
        while at < close:
            if source[at] == "%":
                parts.append(self._class(source[at + 1]))
                at += 2
            elif source[at + 1] == "-" and at + 2 < close:
                parts.append(_between(source[at], source[at + 2]))
                at += 3
            else:
                parts.append(source[at])
                at += 1
        others = complement("".join(parts))
        return others if negated else complement(others), close + 1
