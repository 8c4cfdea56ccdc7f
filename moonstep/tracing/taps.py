"""Lets the tracer hear what the program writes to a standard stream."""

from __future__ import annotations

from codecs import getincrementaldecoder
from collections.abc import Callable
from typing import IO, Any


class Tap:
    """Stands in for a stream. It holds the bytes back when the trace shows them on that very stream."""

    def __init__(
        self, stream: IO[bytes], hear: Callable[[str], None], on_flush: Callable[[], None], holds_back: bool
    ) -> None:
        self._stream, self._hear, self._on_flush, self._holds_back = stream, hear, on_flush, holds_back
        # A program may write a character one byte at a time.
        self._decode = getincrementaldecoder("utf-8")("surrogateescape").decode

    def write(self, data: bytes) -> int:
        if text := self._decode(data):
            self._hear(text)
        return len(data) if self._holds_back else self._stream.write(data)

    def flush(self) -> None:
        self._on_flush()
        self._stream.flush()

    def finish(self) -> None:
        if text := self._decode(b"", True):
            self._hear(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
