"""Reads a source that comes in pieces, no further than Lua would.

Lua asks for a piece when its lexer runs out, and so never after a syntax error. Here a trial parse does the
asking: its lists of tokens grow on demand. A token is certain once one character beyond it is known.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, Final

from interp.dialects import Dialect
from interp.syntax.errors import LuaSyntaxError
from interp.syntax.lexer import Tokens
from interp.syntax.parser import Parser

_LONG_TOKEN: Final = 4096  # an unfinished one beyond this is not scanned anew for each piece


class _OnDemand(list[Any]):
    def __init__(self, extend: Callable[[], None]) -> None:
        super().__init__()
        self._extend = extend

    def __getitem__(self, index: Any) -> Any:
        while index >= len(self):
            self._extend()
        return list.__getitem__(self, index)


class _ArrivingTokens(Tokens):
    def __init__(self, start: str, read: Callable[[], str], dialect: Dialect) -> None:
        super().__init__("", dialect)
        self.kinds, self.texts, self.lines, self.starts, self.ends = (
            _OnDemand(self._extend) for _ in range(5)
        )
        self._next_piece, self._unscanned = read, start
        self._rest, self._offset, self._breaks_before = "", 0, 0  # of what follows the certain tokens

    def _extend(self) -> None:
        piece, self._unscanned = self._unscanned or self._next_piece(), ""
        pieces, size = [self._rest, piece], len(piece)
        while piece and len(self._rest) > max(_LONG_TOKEN, 4 * size):
            pieces.append(piece := self._next_piece())
            size += len(piece)
        text = "".join(pieces)
        part = Tokens(text, self.dialect)
        count = bisect_left(part.ends, len(text)) if piece else len(part.ends)
        self.kinds.extend(part.kinds[:count])
        self.texts.extend(part.texts[:count])
        self.lines.extend(line + self._breaks_before for line in part.lines[:count])
        self.starts.extend(start + self._offset for start in part.starts[:count])
        self.ends.extend(end + self._offset for end in part.ends[:count])
        self.numbers.update(part.numbers)
        self.strings.update(part.strings)
        used = part.ends[count - 1] if count else 0
        self._rest, self._offset = text[used:], self._offset + used
        self._breaks_before += part.lines[count - 1] - 1 if count else 0

    def fault(self, index: int) -> None:
        """The trial's message is not used."""


def read_while_sound(start: str, read: Callable[[], str], dialect: Dialect) -> None:
    """Calls `read` for what follows `start`, until that gives "" or the text has a syntax error."""
    try:
        Parser(_ArrivingTokens(start, read, dialect), False, None).parse_chunk()
    except LuaSyntaxError as error:
        if isinstance(error.__context__, RecursionError):  # no fault of the text, which must not be cut short
            while read():
                pass
