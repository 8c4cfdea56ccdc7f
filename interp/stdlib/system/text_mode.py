"""Windows' text mode: a line ends in CR LF outside and in LF inside, and Ctrl-Z ends the input.

We translate ourselves, on binary descriptors, because the C library would not say how many bytes it dropped.
"""

from __future__ import annotations

import sys
from typing import IO, Any, Final, cast

from interp.runtime.code_pages import CodePage, MixedDecoder
from interp.runtime.machine import Host

END_OF_TEXT: Final = b"\x1a"


def inward(data: bytes) -> bytes:
    return data.partition(END_OF_TEXT)[0].replace(b"\r\n", b"\n")


def outward(data: bytes) -> bytes:
    return data.replace(b"\n", b"\r\n")


def outer_length(data: bytes, count: int) -> int:
    """How many bytes of `data` make the first `count` of `inward(data)`."""
    at = 0
    while 0 <= (at := data.find(b"\r\n", at)) < count:
        at, count = at + 2, count + 1
    return count


def enter_text_mode(host: Host) -> None:
    """For the process's own streams. Those that an editor or a Python host supplies stay as they are."""
    for name in ("stdin", "stdout", "stderr"):
        stream = getattr(host, name)
        if getattr(stream, "name", None) == f"<{name}>" and not hasattr(stream, "set_text_mode"):
            setattr(host, name, cast(IO[bytes], (TextInput if name == "stdin" else TextOutput)(stream)))


def console_code_page(output: bool) -> CodePage | None:
    """Asked at each use, since a program may run `chcp`."""
    if sys.platform == "win32":
        from ctypes import windll

        if number := windll.kernel32.GetConsoleOutputCP() if output else windll.kernel32.GetConsoleCP():
            return CodePage(f"cp{number}")
    return None


class _Standard:
    """Python talks to a console in UTF-8, and C in the console's code page."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._text = stream, True
        self._is_console = stream.isatty()

    def set_text_mode(self, text: bool) -> bool:
        """Gives the mode before."""
        before, self._text = self._text, text
        return before

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class TextOutput(_Standard):
    _unfinished = b""

    def write(self, data: bytes) -> int:
        ready = outward(data) if self._text else data
        if self._is_console and (self._unfinished or not ready.isascii()):
            ready = self._for_console(ready)
        self._stream.write(ready)
        return len(data)

    def _for_console(self, data: bytes) -> bytes:
        if (code_page := console_code_page(output=True)) is None:
            return data
        decoder = MixedDecoder(code_page)
        text = decoder.decode(self._unfinished + data)
        self._unfinished = decoder.getstate()[0]
        return text.encode()


class TextInput(_Standard):
    """It takes no more than it gives, except the rest of a typed line: a debugger may share the stream."""

    _typed = b""
    _ended = False

    def readline(self) -> bytes:
        if self._typed:
            line, self._typed = self._typed, b""
            return line
        line = b"" if self._ended else self._stream.readline()
        if self._is_console and not line.isascii() and (code_page := console_code_page(output=False)):
            line = code_page.encode(line.decode("utf-8", "replace"))
        return self._translated(line)

    def read(self, count: int = -1) -> bytes:
        """With a count it may give less, and gives nothing only at the end."""
        if self._is_console:
            if count < 0:
                return b"".join(iter(self.readline, b""))
            line = self.readline()
            self._typed = line[count:]
            return line[:count]
        data = b"" if self._ended else self._stream.read(count)
        if self._text and data.endswith(b"\r") and self._stream.peek(1).startswith(b"\n"):
            data += self._stream.read(1)
        return self._translated(data)

    def _translated(self, data: bytes) -> bytes:
        if not self._text:
            return data
        self._ended |= END_OF_TEXT in data and not self._is_console
        return inward(data)

    def seek(self, offset: int, whence: int) -> int:
        position: int = self._stream.seek(offset, whence)
        self._ended = False
        return position
