"""What a faulty source raises."""

from __future__ import annotations


class LuaSyntaxError(Exception):
    """`message` is Lua's text after "chunk:line: ". Lua gives no such prefix when `located` is false.

    `line` is the line that Lua reports. `start` and `end` span the text at fault, which may lie on an
    earlier line: Lua notices a `goto` with no label only at the end of the function.
    """

    def __init__(self, message: str, line: int, start: int, end: int, located: bool = True) -> None:
        super().__init__(message, line, start, end, located)
        self.message, self.line, self.start, self.end, self.located = message, line, start, end, located

    def __str__(self) -> str:
        return f"{self.line}: {self.message}" if self.located else self.message


class BadTokenError(Exception):
    """A malformed token. `near` is the text to show, None for the end of the source."""

    def __init__(self, message: str, near: str | None, offset: int) -> None:
        self.message, self.near, self.offset = message, near, offset
