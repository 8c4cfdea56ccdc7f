"""Messages on a byte stream: a Content-Length header, an empty line, and that many bytes of JSON."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from itertools import accumulate
from threading import Lock
from typing import IO, Any, Final, TypeAlias

Json: TypeAlias = dict[str, Any]

MAX_MESSAGE: Final = 64 << 20
_MAX_HEADER_LINE: Final = 1024
_MAX_HEADER_LINES: Final = 16
_MAX_DEPTH: Final = 100


class FramingError(Exception):
    """The stream is not DAP, so it cannot go on."""


def event_json(name: str, body: Json | None = None) -> Json:
    return {"type": "event", "event": name, **({} if body is None else {"body": body})}


def response_json(seq: int, command: str, body: Json | None = None) -> Json:
    response = {"type": "response", "request_seq": seq, "command": command, "success": True}
    return response if body is None else {**response, "body": body}


def error_response_json(seq: int, command: str, why: str) -> Json:
    # As a variable, since braces in a format are placeholders. A leading `_` would mean no user data.
    error = {"id": 1, "format": "{why}", "variables": {"why": why}}
    return {**response_json(seq, command, {"error": error}), "success": False, "message": why}


def _nests_too_deeply(body: bytes) -> bool:
    """While Lua runs, Python's recursion limit is lifted, and no longer guards the JSON parser's C stack."""
    if body.count(b"[") + body.count(b"{") <= _MAX_DEPTH:
        return False
    brackets = re.sub(rb'(?s)"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', b"", body)
    return any(depth > _MAX_DEPTH for depth in accumulate(1 if each in b"[{" else -1 for each in brackets))


class Connection:
    """One thread reads. Any may send."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = Lock()
        self._sent = 0
        self.limit = MAX_MESSAGE

    def hang_up(self) -> None:
        """Ends the conversation, where the stream allows that while another thread reads."""

    def close(self) -> None:
        for stream in (self._incoming, self._outgoing):
            with suppress(OSError):
                stream.close()

    def read(self) -> Json | None:
        """None at the end of the stream."""
        try:
            length = self._read_length()
            body = b"" if length is None else self._incoming.read(length)
        except OSError:
            return None
        if length is None or len(body) < length:
            return None
        if _nests_too_deeply(body):
            raise FramingError(f"a message nests deeper than {_MAX_DEPTH} levels")
        try:
            message = json.loads(body.decode("utf-8"))
        except ValueError as error:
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
                if length > self.limit:
                    raise FramingError(f"a message is over the limit of {self.limit >> 20} MB")
            elif name.lower() != b"content-type":
                break
        raise FramingError("a message does not begin with a Content-Length header")

    def send(self, message: Json) -> None:
        """A client that has gone is noticed by the reader, so a failure here is no error."""
        with self._sending, suppress(OSError, ValueError):
            self._sent += 1
            text = json.dumps({"seq": self._sent, **message}, separators=(",", ":"), ensure_ascii=False)
            body = text.encode("utf-8", "backslashreplace")  # which is JSON's escape for a lone surrogate
            self._outgoing.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
            self._outgoing.flush()
