"""The formats of `read` and `lines`."""

from __future__ import annotations

import sys

from interp.runtime.machine import Machine
from interp.runtime.numbers import SPACE
from interp.runtime.values import MAX_STRING, Value, Values
from interp.stdlib.system.streams import Stream
from interp.stdlib.system.texts import Texts

_DIGITS = "0123456789"
_HEX_DIGITS = "0123456789abcdefABCDEF"
_LONGEST_NUMERAL = 200
_PIECE = 8191  # of a line, as fgets delivers it


def read_line(vm: Machine, stream: Stream, keep_end: bool = False) -> str | None:
    outside = vm.outside
    if outside.is_logged:  # a plain run saves the detour
        return outside.ask("read", _read_line, vm, stream, keep_end)
    return _read_line(vm, stream, keep_end)


def _read_line(vm: Machine, stream: Stream, keep_end: bool) -> str | None:
    line = stream.read_line()
    if "\0" in line and vm.dialect.system.zero_byte_hides_line_end:
        line = _as_fgets(stream, line, vm.dialect.system.line_buffer_grows)
    if not line:
        return None
    return line if keep_end else line.removesuffix("\n")


def _as_fgets(stream: Stream, line: str, grows: bool) -> str:
    """Each piece ends at its first zero byte."""
    parts, at, kept, room = [], 0, 0, _PIECE
    while line:
        size = room - kept if grows else _PIECE
        parts.append(line[at : at + size].partition("\0")[0])
        at, kept = at + size, kept + len(parts[-1])
        if kept >= room - 63:
            room = 2 * room + 1
        if at >= len(line):
            line, at = "" if parts[-1].endswith("\n") else stream.read_line(), 0
    return "".join(parts)


def read_formats(vm: Machine, stream: Stream, formats: Values, position: int) -> Values:
    """Stops at the first that fails. `position` is that of the first format among the arguments."""
    if not formats:
        return (read_line(vm, stream),)
    results = []
    for number, wanted in enumerate(formats, position):
        result = _read_format(vm, stream, wanted, number)
        results.append(result)
        if result is None:
            break
    return tuple(results)


def _read_format(vm: Machine, stream: Stream, wanted: Value, position: int) -> Value:
    traits, outside = vm.dialect.system, vm.outside
    if type(wanted) is int or type(wanted) is float:
        count = vm.check.integer(wanted, position)
        if count == 0:
            return outside.ask("read", _read_nothing, stream)
        if count < 0 and not traits.negative_count_reads_all:
            raise vm.faults.memory()
        count = count if 0 < count <= MAX_STRING else MAX_STRING + 1
        return (
            outside.ask("read", _read_bytes, stream, count)
            if outside.is_logged
            else stream.read(count) or None
        )
    if (traits.formats_are_strings and type(wanted) is not str) or (
        traits.formats_need_star and wanted[:1] != "*"
    ):
        raise vm.check.fail(position, "invalid option")
    letter = vm.check.string(wanted, position).removeprefix("*")[:1]
    if letter == "l":
        return read_line(vm, stream)
    if letter == "n":
        return outside.ask("read", _read_number, vm, stream)
    if letter == "a":
        return vm.part(Texts).ask("read all", stream.read, MAX_STRING + 1)
    if letter == "L" and traits.has_line_with_end:
        return read_line(vm, stream, keep_end=True)
    if letter == "w" and traits.knows_word_format:
        raise vm.error("obsolete option `*w' to `read'")
    raise vm.check.fail(position, "invalid format")


def _read_nothing(stream: Stream) -> str | None:
    return "" if stream.peek() else None


def _read_bytes(stream: Stream, count: int) -> str | None:
    return stream.read(count) or None


class _Numeral:
    """Takes characters from a stream for as long as they could belong to a number."""

    def __init__(self, stream: Stream, limit: int) -> None:
        self._stream, self._limit = stream, limit
        self.text = ""
        self.too_long = False

    def take(self, allowed: str) -> bool:
        character = self._stream.peek()
        if not character or character not in allowed:
            return False
        if len(self.text) >= self._limit:
            self.too_long = True
            return False
        self.text += self._stream.read(1)
        return True

    def take_all(self, allowed: str) -> int:
        count = 0
        while self.take(allowed):
            count += 1
        return count

    def take_word(self, word: str) -> bool:
        return all(self.take(letter + letter.upper()) for letter in word)


def _read_number(vm: Machine, stream: Stream) -> float | None:
    as_c = vm.dialect.system.scans_numbers_as_c
    if as_c and not stream.readable:
        return None
    while (character := stream.peek()) and character in SPACE:
        stream.read(1)
    numeral = _Numeral(stream, sys.maxsize if as_c else _LONGEST_NUMERAL)
    numeral.take("+-")
    if as_c and stream.peek() in ("i", "I", "n", "N"):
        return _read_named_number(numeral, stream)
    leading_zero = numeral.take("0")
    is_hex = leading_zero and numeral.take("xX")
    digits = _HEX_DIGITS if is_hex else _DIGITS
    count = int(leading_zero and not is_hex) + numeral.take_all(digits)
    if numeral.take("."):
        count += numeral.take_all(digits)
    mantissa = numeral.text
    if count and numeral.take("pP" if is_hex else "eE"):
        numeral.take("+-")
        if not numeral.take_all(_DIGITS) and as_c:
            return vm.as_number(mantissa)
    return None if numeral.too_long else vm.as_number(numeral.text)


def _read_named_number(numeral: _Numeral, stream: Stream) -> float | None:
    if stream.peek() in ("n", "N"):
        whole = numeral.take_word("nan")
    else:
        whole = numeral.take_word("inf") and (not numeral.take("iI") or numeral.take_word("nity"))
    if whole:
        return float(numeral.text)
    stream.read(1)  # fscanf does not put back the character that spoils a word
    return None
