"""`string.format`.

A format is read once, into a converter for each directive. A bad directive gets a converter that raises, so
that errors come in Lua's order: those of earlier arguments first.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Final, TypeAlias

from interp.runtime.addresses import given_address, string_address
from interp.runtime.machine import Machine
from interp.runtime.numbers import MASK, MAX_INTEGER, MIN_INTEGER
from interp.runtime.values import MAX_STRING, MISSING, Results, Value
from interp.stdlib.c_integers import c_int
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.printf import Spec
from interp.stdlib.strings.quote import quote

# Takes an argument and its position.
Converter: TypeAlias = Callable[[Value, int], str]
# The text before the first directive, then each converter with its argument's position and the text after it.
Plan: TypeAlias = tuple[str, list[tuple[Converter, int, str]]]

_FLAGS: Final = "-+ #0"
_ALLOWED_FLAGS: Final = {
    **dict.fromkeys("cps", "-"),
    **dict.fromkeys("di", "-+ 0"),
    **dict.fromkeys("oxX", "-#0"),
    **dict.fromkeys("aAeEfgG", _FLAGS),
    "u": "-0",
}
_LONG_STRING: Final = 100  # from this length on, "%s" without a precision copies the string as it is
_SHARED_STRING: Final = 40  # up to this length, equal strings are one object in Lua


def format_function(vm: Machine) -> Callable[..., Results]:
    plans = ParseCache(_Planner(vm).plan)
    known, counts_arguments = plans.get, vm.dialect.strings.format_counts_arguments

    def format_(source: Value = MISSING, *values: Value) -> Results:
        text, steps = known(source) or plans[vm.check.string(source, 1)]
        last = len(values) + 1
        for convert, position, tail in steps:
            if position <= last:
                text += convert(values[position - 2], position) + tail
            elif counts_arguments:
                raise vm.check.fail(position, "no value")
            else:
                text += convert(MISSING, position)
            if len(text) > MAX_STRING:
                raise vm.faults.memory()
        return text

    return format_


class _BadDirectiveError(Exception):
    """Holds the message and, if Lua looks at the argument before it complains, the converter that does so."""

    def __init__(self, message: str, before: Converter | None = None) -> None:
        self.message, self.before = message, before


class _Planner:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = vm.dialect.strings
        self._converters = ParseCache(self._converter)  # by directive, without the "%"

    def plan(self, source: str) -> Plan:
        # After the first text come pairs of a directive and a text.
        pieces = re.split(r"(?s)%([-+ #0-9.]*.?)", source)
        texts: list[list[str]] = [[pieces[0]]]
        converters = []
        for directive, text in zip(pieces[1::2], pieces[2::2], strict=True):
            if directive == "%":
                texts[-1] += ("%", text)
            else:
                converters.append(self._converters[directive])
                texts.append([text])
        head, *tails = map("".join, texts)
        return head, list(zip(converters, range(2, len(tails) + 2), tails, strict=True))

    def _converter(self, directive: str) -> Converter:
        try:
            if self._traits.format_checks_modifiers:
                return self._read_strictly(directive)
            return self._read_loosely(directive)
        except _BadDirectiveError as error:
            message, before = error.message, error.before

        def refuse(value: Value, position: int) -> str:
            if before is not None:
                before(value, position)
            raise self._vm.error(message)

        return refuse

    def _read_loosely(self, directive: str) -> Converter:
        traits = self._traits
        if traits.format_refuses_positions and re.match(r"[0-9]\$", directive):
            raise _BadDirectiveError("obsolete option (d$) to `format'")
        if traits.format_limits_flags and len(directive) - len(directive.lstrip(_FLAGS)) > len(_FLAGS):
            raise _BadDirectiveError("invalid format (repeated flags)")
        rest = re.sub(r"\A[-+ #0]*[0-9]{0,2}(\.[0-9]{0,2})?", "", directive)
        modifiers, letter = directive[: len(directive) - len(rest)], rest[:1] or "\0"
        if "0" <= letter <= "9":
            raise _BadDirectiveError("invalid format (width or precision too long)")
        if len(modifiers) > 18:
            raise _BadDirectiveError("invalid format (too long)")
        self._check_known(letter, directive)
        return self._build(modifiers, letter)

    def _read_strictly(self, directive: str) -> Converter:
        letter = directive.lstrip(_FLAGS + "123456789.")
        modifiers = directive[: len(directive) - len(letter)]
        if len(modifiers) > 20:
            raise _BadDirectiveError("invalid format (too long)")
        self._check_known(letter or "\0", directive)
        if letter == "q":
            if modifiers:
                raise _BadDirectiveError("specifier '%q' cannot have modifiers")
            return self._build("", letter)
        shape = r"([1-9][0-9]?)?" if letter in "cp" else r"([1-9][0-9]?)?(\.[0-9]{0,2})?"
        if not re.fullmatch(shape, modifiers.lstrip(_ALLOWED_FLAGS[letter])):
            before = None if letter in "caAp" else self._build("-", letter)
            raise _BadDirectiveError(f"invalid conversion specification: '%{directive}'", before)
        return self._build(modifiers, letter)

    def _check_known(self, letter: str, directive: str) -> None:
        traits = self._traits
        if letter in traits.conversions:
            return
        if traits.messages_number_unprintable_bytes and not " " <= letter <= "~":
            letter = f"<\\{ord(letter)}>"
        elif traits.messages_drop_zero_byte:
            letter = letter.strip("\0")
        whole = "%" + directive.strip("\0")
        raise _BadDirectiveError(traits.unknown_conversion_message.format(letter=letter, whole=whole))

    def _build(self, modifiers: str, letter: str) -> Converter:
        vm, spec = self._vm, Spec(modifiers, letter)
        if letter in "diouxX":
            return _integer_converter(vm, spec, modifiers)
        if letter in "eEfgG":
            return _float_converter(vm, spec, modifiers)
        if letter == "s":
            return _string_converter(vm, spec, modifiers)
        if letter == "c":
            return _char_converter(vm, spec)
        if letter == "q":
            return lambda value, position: quote(vm, value, position)
        if letter == "p":
            return lambda value, _: spec.pad(_pointer(vm, value))
        return lambda value, position: spec.hexadecimal(float(vm.check.number(value, position)))


def _integer_converter(vm: Machine, spec: Spec, modifiers: str) -> Converter:
    check, traits = vm.check, vm.dialect.strings
    signed = spec.letter in "di"
    mask = (1 << traits.format_integer_bits) - 1
    largest = mask >> 1
    least = -largest - 1 if signed else 0
    is_like_python = spec.precision is None and not spec.flags.strip("-+ 0" if signed else "-0")
    write: Callable[[int], str] = f"%{modifiers}{spec.letter}".__mod__ if is_like_python else spec.integer

    def convert(value: Value, position: int) -> str:
        if type(value) is int and value >= least:
            return write(value)
        n = check.integer(value, position)
        return write(n if signed else n & MASK)

    def convert_by_cast(value: Value, position: int) -> str:
        x = value if type(value) is float else check.number(value, position)
        if least - 1 < x <= largest or (not signed and 0 <= x <= mask):
            return write(int(x))
        if traits.format_checks_integer_range:
            raise check.fail(position, f"not a {'' if signed else 'non-negative '}number in proper range")
        # C leaves these casts undefined. This is what they give on x86-64.
        if signed:
            return write(least)
        return write((int(x) if MIN_INTEGER <= x <= MAX_INTEGER else 0 if x > 0 else MIN_INTEGER) & mask)

    return convert if vm.dialect.has_integers else convert_by_cast


def _float_converter(vm: Machine, spec: Spec, modifiers: str) -> Converter:
    template = f"%{modifiers}{spec.letter}"

    def convert(value: Value, position: int) -> str:
        x = value if type(value) is float else float(vm.check.number(value, position))
        return template % x if x - x == 0 else spec.not_finite(x)

    return convert


def _string_converter(vm: Machine, spec: Spec, modifiers: str) -> Converter:
    traits, metatables, precision = vm.dialect.strings, vm.metatables, spec.precision
    calls_tostring, cuts_at_zero = traits.format_calls_tostring, traits.format_cuts_strings_at_zero
    copies = not modifiers and not cuts_at_zero
    template = f"%{modifiers}s"

    def convert(value: Value, position: int) -> str:
        if not calls_tostring:
            text = vm.check.string(value, position)
        elif type(value) is str and (meta := metatables.hash.get("string")) and "__tostring" not in meta.hash:
            text = value
        else:
            text = vm.tostring(value)
        if copies:
            return text
        if "\0" in text:
            if not cuts_at_zero:
                raise vm.check.fail(position, "string contains zeros")
            if precision is not None or len(text) < _LONG_STRING:
                text = text.partition("\0")[0]
        return template % text

    return convert


def _char_converter(vm: Machine, spec: Spec) -> Converter:
    traits = vm.dialect.strings

    def convert(value: Value, position: int) -> str:
        if not traits.counts_are_c_ints:
            return spec.pad(chr(vm.check.integer(value, position) & 0xFF))
        code = c_int(vm, value, position)
        if traits.format_drops_zero_char:
            # These versions cast the float straight to an int, and then read the result as a C string.
            fits = code == vm.check.integer(value, position)
            return spec.pad(chr(code & 0xFF if fits else 0)).partition("\0")[0]
        return spec.pad(chr(code & 0xFF))

    return convert


def _pointer(vm: Machine, value: Value) -> str:
    if value is None or type(value) in (bool, int, float):
        return "(null)"
    if type(value) is str:
        return string_address(vm, value, is_shared=len(value) <= _SHARED_STRING)
    return given_address(vm, value)
