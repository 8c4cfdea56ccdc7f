"""The encoding in which a program's bytes are shown, and the hint for a user who has named none."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.engine.chunks import Chunk
from interp.recording.spelling import printable
from interp.runtime.probes import Probe
from interp.runtime.text import to_bytes, to_message

UTF8: Final = "utf-8"


def includes_ascii(encoding: str) -> bool:
    """Lua source can be in no other. False for an unknown name."""
    try:
        return "return".encode(encoding) == b"return"
    except (LookupError, ValueError):
        return False


def message_text(string: str, encoding: str) -> str:
    """A Lua string that may hold a file's name."""
    return to_message(string) if encoding == UTF8 else to_bytes(string).decode(encoding, "surrogateescape")


class EncodingHint(Probe):
    """Speaks once, of the first file that is not UTF-8. `example` shows how to name an encoding."""

    def __init__(self, example: str, say: Callable[[str], None]) -> None:
        self._example, self._say = example, say
        self._said = False

    def on_load(self, chunk: Chunk) -> None:
        if self._said or chunk.stripped or chunk.text.isascii() or not chunk.name.startswith("@"):
            return
        try:
            to_bytes(chunk.text).decode(UTF8)
        except UnicodeDecodeError:
            self._said = True
            name = printable(to_message(chunk.name[1:]))
            self._say(f"{name} is not UTF-8: name its encoding, as in {self._example}")
