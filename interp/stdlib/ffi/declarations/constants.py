"""Constant expressions, which LuaJIT works out in 32 bits."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Final, NamedTuple

from interp.stdlib.ffi.declarations.ctype import CType, wrapped
from interp.stdlib.ffi.declarations.tokens import INTEGER, NAME, STRING, Tokens
from interp.stdlib.ffi.declarations.type_table import TypeTable
from interp.stdlib.ffi.errors import UNKNOWN_SIZE, FfiError


def quotient(a: int, b: int) -> int:
    """Rounded towards zero, as in C."""
    return a // b if (a < 0) == (b < 0) else -(-a // b)


_BINARY: Final[dict[str, tuple[int, Callable[[int, int], int]]]] = {
    "||": (1, lambda a, b: bool(a or b)),
    "&&": (2, lambda a, b: bool(a and b)),
    "|": (3, operator.or_),
    "^": (4, operator.xor),
    "&": (5, operator.and_),
    "==": (6, operator.eq),
    "!=": (6, operator.ne),
    "<": (7, operator.lt),
    ">": (7, operator.gt),
    "<=": (7, operator.le),
    ">=": (7, operator.ge),
    "<<": (8, lambda a, b: a << (b & 31)),
    ">>": (8, lambda a, b: a >> (b & 31)),
    "+": (9, operator.add),
    "-": (9, operator.sub),
    "*": (10, operator.mul),
    "/": (10, quotient),
    "%": (10, lambda a, b: a - b * quotient(a, b)),
}
_UNARY: Final[dict[str, Callable[[int], int]]] = {
    "+": operator.pos, "-": operator.neg, "~": operator.invert, "!": operator.not_
}  # fmt: skip


class Constant(NamedTuple):
    number: int
    ctype: CType

    @property
    def is_unsigned(self) -> bool:
        return self.ctype.is_unsigned and (self.ctype.size or 0) >= 4


class Constants:
    """`type_name` reads a type, if the next token starts one."""

    def __init__(self, tokens: Tokens, types: TypeTable, type_name: Callable[[], CType | None]) -> None:
        self._tokens, self._types, self._type_name = tokens, types, type_name

    def integer(self) -> Constant:
        found = self._conditional()
        if found.ctype.kind not in ("int", "enum", "bool"):
            raise FfiError("invalid value")
        return found

    def size(self) -> int:
        number = self.integer().number
        if not 0 <= number < 1 << 31:
            raise FfiError(UNKNOWN_SIZE)
        return number

    def _make(self, number: int, is_unsigned: bool) -> Constant:
        return Constant(wrapped(number, 32, is_unsigned), self._types.integer(4, is_unsigned))

    def _conditional(self) -> Constant:
        condition = self._binary(1)
        if not self._tokens.take("?"):
            return condition
        chosen = self._conditional()
        self._tokens.expect(":")
        other = self._conditional()
        return chosen if condition.number else other

    def _binary(self, lowest: int) -> Constant:
        left, tokens = self._unary(), self._tokens
        while (symbol := tokens.kind) in _BINARY and _BINARY[symbol][0] >= lowest:
            level, compute = _BINARY[symbol]
            tokens.advance()
            right = self._binary(level + 1)
            is_unsigned = left.is_unsigned or (right.is_unsigned and symbol not in ("<<", ">>"))
            if symbol in ("/", "%") and not right.number:
                raise FfiError("invalid value")
            result = compute(wrapped(left.number, 32, is_unsigned), wrapped(right.number, 32, is_unsigned))
            left = self._make(result, is_unsigned and type(result) is not bool)
        return left

    def _unary(self) -> Constant:
        tokens, kind = self._tokens, self._tokens.kind
        if kind in _UNARY:
            tokens.advance()
            operand = self._unary()
            return self._make(_UNARY[kind](operand.number), operand.is_unsigned and kind != "!")
        if tokens.take("sizeof") or tokens.take("__alignof__"):
            ctype = self._measured()
            if kind == "sizeof" and ctype.size is None:
                raise FfiError(UNKNOWN_SIZE)
            return self._make((ctype.size or 0) if kind == "sizeof" else ctype.align, True)
        if tokens.take("*"):
            return self._element(self._unary())
        if tokens.take("&"):
            return Constant(0, self._types.pointer(self._unary().ctype))
        if not tokens.take("("):
            return self._postfix(self._primary())
        if (cast := self._type_name()) is None:
            return self._parenthesized()
        tokens.expect(")")
        number = self._unary().number
        return Constant(wrapped(number, 32, cast.is_unsigned and cast.size == 4), cast)

    def _parenthesized(self) -> Constant:
        inner = self._conditional()
        self._tokens.expect(")")
        return self._postfix(inner)

    def _measured(self) -> CType:
        if not self._tokens.take("("):
            return self._unary().ctype
        if (ctype := self._type_name()) is None:
            return self._parenthesized().ctype
        self._tokens.expect(")")
        return ctype

    def _primary(self) -> Constant:
        tokens = self._tokens
        if tokens.kind == INTEGER:
            if tokens.value is None:
                raise tokens.near("malformed number")
            return self._make(*tokens.expect(INTEGER))
        if tokens.kind == STRING:
            length = 1
            while tokens.kind == STRING:
                length += len(tokens.expect(STRING))
            return Constant(0, self._types.array(self._types.char, length))
        if tokens.kind != NAME or (symbol := self._types.symbols.get(tokens.value)) is None:
            raise tokens.near("unexpected symbol")
        tokens.advance()
        return Constant(symbol.constant or 0, symbol.ctype)

    def _postfix(self, subject: Constant) -> Constant:
        tokens = self._tokens
        while (kind := tokens.kind) in ("[", ".", "->"):
            tokens.advance()
            subject = subject if kind == "." else self._element(subject)
            if kind == "[":
                self._conditional()
                tokens.expect("]")
                continue
            name, owner = tokens.expect(NAME), subject.ctype.plain
            if name in owner.constants:
                subject = self._make(owner.constants[name], False)
            elif name in owner.members:
                subject = Constant(0, owner.members[name].ctype)
            else:
                raise FfiError(f"'{owner}' has no member named '{name}'")
        return subject

    def _element(self, subject: Constant) -> Constant:
        if subject.ctype.kind not in ("pointer", "array"):
            raise FfiError(f"'{subject.ctype}' cannot be indexed")
        return Constant(0, subject.ctype.target)
