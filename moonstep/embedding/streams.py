"""Any Python stream as one of the binary streams that a machine takes."""

from __future__ import annotations

import errno
import io
import sys
from codecs import getincrementaldecoder
from typing import Any


def _is_binary(stream: object) -> bool:
    return isinstance(stream, io.RawIOBase | io.BufferedIOBase) or "b" in str(getattr(stream, "mode", ""))


class StandardStream:
    """Without a stream of its own, it is whatever `sys` has under its name at each use."""

    def __init__(self, name: str, given: object) -> None:
        needed = "readline" if name == "stdin" else "write"
        if given is not None and not hasattr(given, needed):
            raise TypeError(f"{name} must be a stream, and a {type(given).__name__} has no {needed}()")
        self._name, self._given = name, given
        # A program may write a character one byte at a time.
        self._decode = getincrementaldecoder("utf-8")("surrogateescape").decode

    @property
    def _stream(self) -> Any:
        stream = getattr(sys, self._name) if self._given is None else self._given
        if stream is None or getattr(stream, "closed", False):
            raise OSError(errno.EBADF, f"{self._name} is closed")
        return stream

    def write(self, data: bytes) -> int:
        stream = self._stream
        if _is_binary(stream):
            stream.write(data)
        elif type(stream) is io.TextIOWrapper and stream.encoding.lower() in ("utf-8", "utf8"):
            stream.flush()  # what the host has printed comes first
            stream.buffer.write(data)
        else:
            self._write_text(self._decode(data))
        return len(data)

    def _write_text(self, text: str) -> None:
        if text:
            try:
                self._stream.write(text)
            except UnicodeEncodeError as error:
                encoding = getattr(self._stream, "encoding", None) or error.encoding
                self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))

    def finish(self) -> None:
        """Writes out the start of a character whose end never came."""
        try:
            self._write_text(self._decode(b"", True))
            self.flush()
        except OSError:
            return

    def flush(self) -> None:
        if hasattr(self._stream, "flush"):
            self._stream.flush()

    def read(self, count: int = -1) -> bytes:
        return self._fetch("read", count)

    def readline(self) -> bytes:
        return self._fetch("readline")

    def _fetch(self, method: str, *count: int) -> bytes:
        try:
            data: str | bytes = getattr(self._stream, method)(*count)
            return data.encode("utf-8", "surrogateescape") if isinstance(data, str) else data
        except UnicodeError as error:
            raise OSError(errno.EILSEQ, str(error)) from error

    def seek(self, offset: int, whence: int) -> int:
        if not _is_binary(self._stream):
            raise OSError(errno.ESPIPE, "a text stream has no position in bytes")
        return int(self._stream.seek(offset, whence))

    def fileno(self) -> int:
        return int(self._stream.fileno())

    def isatty(self) -> bool:
        try:
            return bool(self._stream.isatty())
        except (AttributeError, OSError):
            return False
