"""Translates a pattern for `re`, where that finds the same matches and Lua could raise no error."""

from __future__ import annotations

import re
from typing import Final

from interp.stdlib.strings.patterns import syntax as kinds
from interp.stdlib.strings.patterns.syntax import Item, Syntax, complement

# An item deepens Lua's matcher by one at most, so with fewer than this no match is too complex.
_MAX_ITEMS: Final = 200
_REPEATS: Final = {kinds.ONE: "", kinds.STAR: "*", kinds.PLUS: "+", kinds.LAZY: "*?", kinds.OPTIONAL: "?"}
_FIXED: Final = {kinds.OPEN: "(", kinds.CLOSE: ")", kinds.POSITION: "()", kinds.END: r"\Z"}


def translate(syntax: Syntax) -> re.Pattern[str] | None:
    """The anchor is left to the caller, who chooses between `match` and `search`."""
    items = syntax.items
    if syntax.unfinished or len(items) >= _MAX_ITEMS:
        return None
    if any(item[0] in (kinds.BALANCE, kinds.FAULT) for item in items):
        return None
    parts = list(map(_item, items))
    _trim_from_the_end(items, parts)
    return re.compile("".join(parts), re.DOTALL)


def _trim_from_the_end(items: list[Item], parts: list[str]) -> None:
    """In "(.-)%s*$", the lazy part ends at the last character that is no space, which is quicker to seek."""
    at = len(items) - 3
    if at < 0 or items[-1][0] != kinds.END or items[-2][0] != kinds.STAR:
        return
    while at > 0 and items[at][0] == kinds.CLOSE:
        at -= 1
    if items[at][:2] == (kinds.LAZY, kinds.ANY):
        parts[at] = f"(?:.*{_set(complement(items[-2][1]))}|)"


def _item(item: Item) -> str:
    kind, text, number = item
    if kind == kinds.TEXT:
        return re.escape(text)
    if kind in _REPEATS:
        return _set(text) + _REPEATS[kind]
    if kind == kinds.REFERENCE:
        return rf"(?:\{number})"
    if kind != kinds.FRONTIER:
        return _FIXED[kind]
    # To a frontier, a zero byte stands before and after the subject.
    if "\0" in text:
        others = _set(complement(text))
        return f"(?<={others})(?!{others})"
    members = _set(text)
    return f"(?<!{members})(?={members})"


def _set(members: str) -> str:
    if len(members) == 256:
        return "."
    if not members:
        return r"[^\x00-\xff]"
    return f"[^{_ranges(complement(members))}]" if len(members) > 128 else f"[{_ranges(members)}]"


def _ranges(members: str) -> str:
    runs: list[list[int]] = []
    for code in members.encode("latin-1"):
        if runs and runs[-1][1] == code - 1:
            runs[-1][1] = code
        else:
            runs.append([code, code])
    return "".join([rf"\x{low:02x}" if low == high else rf"\x{low:02x}-\x{high:02x}" for low, high in runs])
