"""The utf8 library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import exact_integer
from interp.runtime.values import MAX_RESULTS, MISSING, Results, Value, is_true

_MAX_UNICODE: Final = 0x10FFFF
_MAX_LAX: Final = 0x7FFFFFFF
_LEAST: Final = (0, 0x80, 0x800, 0x10000, 0x200000, 0x4000000)  # by the number of continuation bytes
_CONTINUATIONS: Final = frozenset(map(chr, range(0x80, 0xC0)))
_PIECE: Final = 4096  # how much Python's decoder gets at a time, so that an early fault is found early
_INVALID: Final = "invalid UTF-8 code"
_INSIDE: Final = "initial position is a continuation byte"

# Takes a string and an offset. Gives the code point, or -1, and the offset after it.
Decoder = Callable[[str, int], tuple[int, int]]


def open_library(vm: Machine) -> None:
    traits = vm.dialect.strings
    if not traits.has_utf8:
        return
    if traits.utf8_has_lax_mode:
        strict, lax = (
            _decoder(_MAX_UNICODE, takes_surrogates=False),
            _decoder(_MAX_LAX, takes_surrogates=True),
        )
    else:
        strict = lax = _decoder(_MAX_UNICODE, takes_surrogates=True)
    largest = _MAX_LAX if traits.utf8_has_lax_mode else _MAX_UNICODE
    library = vm.library(
        "utf8",
        {
            "char": _char_function(vm, largest),
            "codes": _codes_function(vm, strict, lax),
            "offset": _offset_function(vm),
            **_range_functions(vm, strict, lax),
        },
    )
    library.set("charpattern", f"[\0-\x7f\xc2-{_encode(largest)[0]}][\x80-\xbf]*")


def _encode(code: int) -> str:
    if code < 0x80:
        return chr(code)
    tail, room = "", 0x40  # how many values the first byte has room for
    while code >= room:
        tail = chr(0x80 | code & 0x3F) + tail
        code >>= 6
        room >>= 1
    return chr(0x100 - 2 * room | code) + tail


def _decoder(largest: int, takes_surrogates: bool) -> Decoder:
    def decode(s: str, at: int) -> tuple[int, int]:
        code = ord(s[at])
        if code < 0x80:
            return code, at + 1
        extra = 7 - (code ^ 0xFF).bit_length()
        tail = s[at + 1 : at + 1 + extra]
        if not 1 <= extra <= 5 or len(tail) < extra:
            return -1, at
        code &= 0x3F >> extra
        for char in tail:
            if char not in _CONTINUATIONS:
                return -1, at
            code = code << 6 | ord(char) & 0x3F
        if not _LEAST[extra] <= code <= largest or (0xD800 <= code <= 0xDFFF and not takes_surrogates):
            return -1, at
        return code, at + 1 + extra

    return decode


def _continues(s: str, at: int) -> bool:
    return s[at : at + 1] in _CONTINUATIONS


def _absolute(position: int, s: str) -> int:
    return position if position >= 0 else max(len(s) + position + 1, 0)


def _char_function(vm: Machine, largest: int) -> Callable[..., Results]:
    def char(*codes: Value) -> Results:
        parts = []
        for position, value in enumerate(codes, 1):
            code = vm.check.integer(value, position)
            if not 0 <= code <= largest:
                raise vm.check.fail(position, "value out of range")
            parts.append(_encode(code))
        return "".join(parts)

    return char


def _range_functions(vm: Machine, strict: Decoder, lax: Decoder) -> dict[str, Callable[..., Results]]:
    check, traits = vm.check, vm.dialect.strings

    def len_(s: Value = MISSING, i: Value = None, j: Value = None, loose: Value = None, *_: Value) -> Results:
        s = check.string(s, 1)
        at, end = _absolute(check.integer(i, 2, 1), s) - 1, _absolute(check.integer(j, 3, -1), s)
        if not 0 <= at <= len(s):
            raise check.fail(2, f"initial position {traits.utf8_length_reason}")
        if end > len(s):
            raise check.fail(3, f"final position {traits.utf8_length_reason}")
        decode = lax if is_true(loose) else strict
        count = 0
        while at < end:
            piece = s[at : min(end, at + _PIECE)].encode("latin-1")
            try:
                count += len(piece.decode())
                at += len(piece)
            except UnicodeDecodeError as error:
                # The character here is cut off, beyond Unicode, or invalid.
                count += len(piece[: error.start].decode()) + 1
                code, at = decode(s, at + error.start)
                if code < 0:
                    return None, at + 1
        return count

    def codepoint(
        s: Value = MISSING, i: Value = None, j: Value = None, loose: Value = None, *_: Value
    ) -> Results:
        s = check.string(s, 1)
        at = _absolute(check.integer(i, 2, 1), s) - 1
        end = _absolute(check.integer(j, 3, at + 1), s)
        if at < 0:
            raise check.fail(2, traits.utf8_position_reason)
        if end > len(s):
            raise check.fail(3, traits.utf8_position_reason)
        if end - at >= MAX_RESULTS:
            raise vm.error("stack overflow (string slice too long)")
        decode = lax if is_true(loose) else strict
        codes = []
        while at < end:
            code, at = decode(s, at)
            if code < 0:
                raise vm.error(_INVALID)
            codes.append(code)
        return codes[0] if len(codes) == 1 else tuple(codes)

    return {"len": len_, "codepoint": codepoint}


def _codes_function(vm: Machine, strict: Decoder, lax: Decoder) -> Callable[..., Results]:
    check, traits = vm.check, vm.dialect.strings

    def iterator(decode: Decoder) -> Value:
        def step(s: Value = MISSING, last: Value = None, *_: Value) -> Results:
            if type(s) is not str:
                s = check.string(s, 1)
            if type(last) is not int:
                last = vm.as_number(last) or 0
                last = last if type(last) is int else exact_integer(last) or 0
            size = len(s)
            if last <= 0 and traits.utf8_codes_restarts_below_one:
                last = 0
            elif last < 0:
                return ()
            else:
                while last < size and s[last] in _CONTINUATIONS:
                    last += 1
            if last >= size:
                return ()
            code, after = ord(s[last]), last + 1
            if code >= 0x80:
                code, after = decode(s, last)
            if code < 0 or (after < size and s[after] in _CONTINUATIONS):
                raise vm.error(_INVALID)
            return last + 1, code

        return vm.builtin("utf8.codes iterator", step)

    strict_step = iterator(strict)
    lax_step = strict_step if lax is strict else iterator(lax)

    def codes(s: Value = MISSING, loose: Value = None, *_: Value) -> Results:
        s = check.string(s, 1)
        if traits.utf8_codes_checks_start and _continues(s, 0):
            raise check.fail(1, _INVALID)
        return lax_step if is_true(loose) else strict_step, s, 0

    return codes


def _offset_function(vm: Machine) -> Callable[..., Results]:
    check, traits = vm.check, vm.dialect.strings

    def offset(s: Value = MISSING, n: Value = MISSING, i: Value = None, *_: Value) -> Results:
        s, n = check.string(s, 1), check.integer(n, 2)
        at = _absolute(check.integer(i, 3, 1 if n >= 0 else len(s) + 1), s) - 1
        if not 0 <= at <= len(s):
            raise check.fail(3, f"position {traits.utf8_position_reason}")
        if n and _continues(s, at):
            raise vm.error(_INSIDE)
        while n == 0 and at > 0 and _continues(s, at):
            at -= 1
        for _step in range(-n):
            if at == 0:
                return None
            at -= 1
            while at > 0 and _continues(s, at):
                at -= 1
        for _step in range(n - 1):
            if at == len(s):
                return None
            at += 1
            while _continues(s, at):
                at += 1
        if not traits.utf8_offset_gives_end:
            return at + 1
        if _continues(s, at):
            raise vm.error(_INSIDE)
        end = at + 1
        while s[at : at + 1] >= "\x80" and _continues(s, end):
            end += 1
        return at + 1, end

    return offset
