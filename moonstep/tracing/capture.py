"""Captures what the program writes to a standard stream, for the tracer."""

from __future__ import annotations

from codecs import getincrementaldecoder
from collections.abc import Callable
from typing import IO, Any


class CapturedStream:
    """Stands in for a stream. It swallows the bytes when the trace shows them on that very stream."""

    def __init__(
        self,
        stream: IO[bytes],
        on_text: Callable[[str], None],
        on_flush: Callable[[], None],
        swallows: bool,
        encoding: str = "utf-8",
    ) -> None:
        self._stream, self._on_text, self._on_flush, self.swallows = stream, on_text, on_flush, swallows
        # A program may write a character one byte at a time.
        self._decode = getincrementaldecoder(encoding)("surrogateescape").decode

    def write(self, data: bytes) -> int:
        if text := self._decode(data):
            self._on_text(text)
        return len(data) if self.swallows else self._stream.write(data)

    def flush(self) -> None:
        self._on_flush()
        self._stream.flush()

    def finish(self) -> None:
        if text := self._decode(b"", True):
            self._on_text(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
