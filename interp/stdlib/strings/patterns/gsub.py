"""`string.gsub`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from interp.runtime.coroutines import NESTING_LIMIT, NESTING_MASK, UNYIELDABLE
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import (
    MAX_STRING,
    MISSING,
    Builtin,
    Function,
    Results,
    Value,
    as_tuple,
    first,
    type_name,
)
from interp.stdlib.c_integers import c_int
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.patterns.pattern import Match, Pattern

_SURELY_SMALL = MAX_STRING // 2
_BAD_ESCAPE = 10  # stands where a capture's number would, and is above all that can be written


class _Template:
    """A replacement string."""

    __slots__ = ("expand", "highest", "pieces", "text")

    def __init__(self, source: str, escapes_anything: bool) -> None:
        self.pieces: list[str | int] = []  # text, and the numbers of captures
        at = 0
        while (escape := source.find("%", at)) >= 0:
            char = source[escape + 1 : escape + 2] or "\0"
            self.pieces.append(source[at:escape])
            if "0" <= char <= "9":
                self.pieces.append(int(char))
            else:
                self.pieces.append(char if char == "%" or escapes_anything else _BAD_ESCAPE)
            at = escape + 2
        self.pieces.append(source[at:])
        self.highest = max([piece for piece in self.pieces if isinstance(piece, int)], default=-1)
        # The whole of it, if it has no captures.
        self.text = "".join(map(str, self.pieces)) if self.highest < 0 else None
        # Fills in the captures without running any Python, for a pattern that has them all, as text.
        self.expand: Callable[[Match], str] = "".join(map(_format_field, self.pieces)).format


def _format_field(piece: str | int) -> str:
    return f"{{0[{piece}]}}" if isinstance(piece, int) else piece.replace("{", "{{").replace("}", "}}")


def gsub_function(vm: Machine, patterns: ParseCache[Pattern]) -> Callable[..., Results]:
    check, traits, known = vm.check, vm.dialect.strings, patterns.get
    templates = ParseCache(lambda source: _Template(source, traits.replacement_escapes_anything))

    def gsub(
        s: Value = MISSING, source: Value = MISSING, by: Value = MISSING, most: Value = None, *_: Value
    ) -> Results:
        if s.__class__ is not str or source.__class__ is not str:
            s, source = check.string(s, 1), check.string(source, 2)
        pattern = known(source) or patterns[source]
        if type(by) is str and most is None and len(s) * len(by) < _SURELY_SMALL and "%" not in by:
            if pattern.literal is not None:
                count = s.count(pattern.literal)
                return s.replace(pattern.literal, by) if count else s, count
            subn = pattern.subn
            if subn is not None and "\\" not in by:
                return subn(by, s)
        limit = len(s) + 1 if most is None else read_limit(most, len(s) + 1)
        if type(by) is str:
            return with_template(s, pattern, by, limit)
        if type(by) is Function or type(by) is Builtin or (type(by) is Table and traits.replaces_from_tables):
            return with_values(s, pattern, by, limit)
        text = vm.as_string(by)
        if text is None:
            raise check.fail(3, traits.bad_replacement_reason.format(vm.faults.shown_type(by)))
        return with_template(s, pattern, text, limit)

    def read_limit(value: Value, ceiling: int) -> int:
        limit = c_int(vm, value, 4) if traits.gsub_limit_is_c_int else check.integer(value, 4)
        if limit < 0:
            return ceiling if traits.gsub_limit_is_unsigned else 0
        return min(limit, ceiling)

    def with_template(s: str, pattern: Pattern, source: str, limit: int) -> Results:
        if not limit:
            return s, 0
        template = templates[source]
        text = template.text
        # Matches do not overlap and captured text lies within its match, so this bounds the result.
        is_small = (len(s) + 1) * (len(source) + 1) <= MAX_STRING
        if text is not None and pattern.literal is not None:
            count = min(s.count(pattern.literal), limit)
            if len(s) + count * (len(text) - len(pattern.literal)) > MAX_STRING:
                raise vm.faults.memory()
            return s.replace(pattern.literal, text, count), count
        if pattern.regex is None:
            pattern.expect(len(s))
        subn, syntax = pattern.subn, pattern.syntax
        is_direct = text is not None or (
            template.highest <= min(pattern.captures, 9)
            and not syntax.positions
            and traits.replaces_with_whole_match
        )
        if is_direct and is_small and subn is not None:
            return subn(template.expand if text is None or "\\" in text else text, s, limit)
        parts: list[str] = []
        at = count = size = 0
        for found in islice(pattern.all_matches(s), limit):
            start, end = found.span()
            parts.append(s[at:start])
            size += start - at
            if is_direct and is_small:
                parts.append(template.expand(found))
            else:
                for piece in template.pieces:
                    parts.append(piece if isinstance(piece, str) else captured(pattern, found, piece))
                    size += len(parts[-1])
                    if size > MAX_STRING:
                        raise vm.faults.memory()
            at = end
            count += 1
        return finish(s, parts, at, size), count

    def captured(pattern: Pattern, found: Match, number: int) -> str:
        if number == _BAD_ESCAPE:
            raise vm.error("invalid use of '%' in replacement string")
        if traits.replaces_with_whole_match:
            if number == 0 or (number == 1 and not pattern.captures):
                return found[0]
            is_valid = number <= pattern.captures
        else:
            is_valid = 1 <= number <= pattern.captures and number not in pattern.syntax.unfinished
        if not is_valid:
            raise vm.error(traits.bad_replacement_index_message.format(number))
        return str(pattern.capture(found, number))

    def with_values(s: str, pattern: Pattern, by: Value, limit: int) -> Results:
        if not limit:
            return s, 0
        if pattern.regex is None:
            pattern.expect(len(s))
        frame, nesting, values, several = vm.frame, vm.nesting, pattern.values, pattern.captures > 1
        is_direct = type(by) is Function and nesting & NESTING_MASK < NESTING_LIMIT
        parts: list[str] = []
        at = count = size = 0
        for found in pattern.all_matches(s):
            if is_direct:  # `vm.call` in line
                enter = by.code.apply if several else by.code.call
                captures = values(found)
                vm.nesting = nesting + UNYIELDABLE
                value = enter(by, frame, captures)
                vm.frame, vm.nesting = frame, nesting
            elif type(by) is not Table:
                value = vm.call(by, *as_tuple(values(found)))
            else:
                key = pattern.capture(found, 1) if several else values(found)
                value = by.get(key)
                if value is None and by.meta is not None:
                    value = vm.index(by, vm.number(key) if type(key) is int else key)
            if value.__class__ is str or (value := as_replacement(value)) is not None:
                start, end = found.span()
                parts.append(s[at:start])
                parts.append(value)
                size += start - at + len(value)
                if size > MAX_STRING:
                    raise vm.faults.memory()
                at = end
            count += 1
            if count == limit:
                break
        return finish(s, parts, at, size) if parts else s, count

    def as_replacement(results: Results) -> str | None:
        """None keeps the match."""
        if type(results) is int:
            return str(results)
        value = first(results)
        text = vm.as_string(value)
        if text is None and traits.unusable_replacement_is_empty:
            return ""
        if text is None and value is not None and value is not False:
            raise vm.error(f"invalid replacement value (a {type_name(value)})")
        return text

    def finish(s: str, parts: list[str], at: int, size: int) -> str:
        if size + len(s) - at > MAX_STRING:
            raise vm.faults.memory()
        parts.append(s[at:])
        return "".join(parts)

    return gsub
