"""A pattern, ready to search with.

Compiling for `re` costs as much as some dozens of short matches. So a pattern starts on our own matcher, and
moves to `re` once the work that it has been given would have paid for that.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from typing import Final, TypeAlias

from interp.runtime.machine import Machine
from interp.runtime.values import Results, Value
from interp.stdlib.strings.patterns.matcher import Found, Matcher
from interp.stdlib.strings.patterns.regex import translate
from interp.stdlib.strings.patterns.syntax import ONE, TEXT, Syntax, is_plain

Match: TypeAlias = "re.Match[str] | Found"

# Rough costs, in characters that our own matcher would get through.
CALL_COST: Final = 16
COMPILE_COST: Final = 200
COMPILE_COST_PER_ITEM: Final = 80


class Pattern:
    __slots__ = (
        "_credit", "_matcher", "_repeats_empty", "captures", "literal", "matches_empty", "needle", "openers",
        "regex", "search", "single", "subn", "syntax", "values",
    )  # fmt: skip

    def __init__(self, source: str, vm: Machine) -> None:
        traits = vm.dialect.strings
        read = source.partition("\0")[0] if traits.patterns_end_at_zero else source
        self.syntax = syntax = Syntax(read, vm.dialect)
        items = syntax.items
        self.captures = syntax.captures
        self.matches_empty = syntax.matches_empty
        # The one text that it matches, if it is that simple; and the same for `find`, which has its own rule.
        self.literal = (
            items[0][1] if len(items) == 1 and items[0][0] == TEXT and not syntax.anchored else None
        )
        self.needle = (
            source if is_plain(read if traits.plain_patterns_end_at_zero else source) else self.literal
        )
        # Lexers mostly fail, or succeed, at the first character. These let `find` and `match` see that.
        self.openers = syntax.openers if syntax.anchored else None
        self.single = items[0][1] if len(items) == 1 and items[0][0] == ONE else None  # the whole of it
        self.regex: re.Pattern[str] | None = None
        self.subn: Callable[..., tuple[str, int]] | None = None  # the regex's, if it finds what `gsub` does
        # Takes a subject and a position within it, or at its end.
        self.search: Callable[[str, int], Match | None] = self._search_cold
        # The captures of a match as a builtin's results, or the whole match if there are none.
        self.values: Callable[[Match], Results] = _reader(syntax, vm.dialect.has_integers)
        self._matcher = Matcher(syntax, traits.pattern_depth_limit, vm.error)
        self._repeats_empty = traits.matches_empty_after_match
        self._credit = COMPILE_COST + COMPILE_COST_PER_ITEM * len(items)

    def expect(self, characters: int) -> None:
        """Announces work, which may make it worth compiling."""
        if self._credit < 0:
            return
        self._credit -= CALL_COST + characters
        if self._credit < 0:
            self.regex = regex = translate(self.syntax)
            if regex is None:
                self.search = self._matcher.search
            else:
                self.search = regex.match if self.syntax.anchored else regex.search
                if not self.matches_empty and not self.syntax.anchored:
                    self.subn = regex.subn

    def _search_cold(self, subject: str, at: int) -> Match | None:
        self.expect(len(subject) - at)
        return self.search(subject, at) if self._credit < 0 else self._matcher.search(subject, at)

    def following(self, subject: str, start: int, end: int) -> Match | None:
        """The match that comes after the one from `start` to `end`."""
        if start < end:
            found = self.search(subject, end)
            if found is None or self._repeats_empty or found.end() > end:
                return found
        return self.search(subject, end + 1) if end < len(subject) else None

    def all_matches(self, subject: str) -> Iterable[Match]:
        """As `gsub` finds them. After an empty match `re` would go on differently."""
        if self.syntax.anchored:
            found = self.search(subject, 0)
            return () if found is None else (found,)
        if self.regex is None or self.matches_empty:
            return self._one_by_one(subject)
        return self.regex.finditer(subject)

    def _one_by_one(self, subject: str) -> Iterator[Match]:
        found = self.search(subject, 0)
        while found is not None:
            yield found
            start, end = found.span()
            found = self.following(subject, start, end)

    def capture(self, found: Match, number: int) -> Value:
        return found.start(number) + 1 if number in self.syntax.positions else found[number]


def _reader(syntax: Syntax, has_integers: bool) -> Callable[[Match], Results]:
    numbers = range(1, syntax.captures + 1)
    positions = syntax.positions
    if not positions:
        return itemgetter(*numbers) if numbers else itemgetter(0)
    one = 1 if has_integers else 1.0
    if len(numbers) == 1:
        return lambda found: found.start(1) + one
    return lambda found: tuple([found.start(n) + one if n in positions else found[n] for n in numbers])
