"""Messages on a byte stream: a Content-Length header, an empty line, and that many bytes of JSON."""

from __future__ import annotations

import json
from contextlib import suppress
from threading import Lock
from typing import IO, Any, Final, TypeAlias

Json: TypeAlias = dict[str, Any]

MAX_MESSAGE: Final = 64 << 20
_MAX_HEADER_LINE: Final = 1024
_MAX_HEADER_LINES: Final = 16


class FramingError(Exception):
    """The stream is not DAP, so it cannot go on."""


class Connection:
    """One thread reads. Any may send."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = Lock()
        self._sent = 0

    def read(self) -> Json | None:
        """None at the end of the stream."""
        try:
            length = self._read_length()
            body = b"" if length is None else self._incoming.read(length)
        except OSError:
            return None
        if length is None or len(body) < length:
            return None
        try:
            message = json.loads(body.decode("utf-8"))
        except (ValueError, RecursionError) as error:
            raise FramingError(f"a message is not JSON: {error}") from None
        if not isinstance(message, dict) or type(message.get("seq")) is not int:
            raise FramingError("a message is not an object with a 'seq'")
        return message

    def _read_length(self) -> int | None:
        length = None
        for _ in range(_MAX_HEADER_LINES):
            line = self._incoming.readline(_MAX_HEADER_LINE)
            if not line:
                return None
            if not line.strip() and length is not None:
                return length
            name, _, value = line.partition(b":")
            if name.lower() == b"content-length" and value.strip().isdigit():
                length = int(value)
                if length > MAX_MESSAGE:
                    raise FramingError(f"a message is over the limit of {MAX_MESSAGE >> 20} MB")
            elif name.lower() != b"content-type":
                break
        raise FramingError("a message does not begin with a Content-Length header")

    def send(self, message: Json) -> None:
        """A client that has gone is noticed by the reader, so a failure here is no error."""
        with self._sending, suppress(OSError, ValueError):
            self._sent += 1
            body = json.dumps({"seq": self._sent, **message}, separators=(",", ":")).encode("ascii")
            self._outgoing.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
            self._outgoing.flush()
