"""Where a saved recording's chunks were, on the machine that made it.

These names are a stranger's. They are compared as text, and none is ever handed to the system.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Hashable, Sequence
from typing import Final, NamedTuple
from zlib import crc32

from interp.debugger.sources.finder import is_rock
from interp.debugger.sources.source import Source
from interp.runtime.text import from_system

_LONGEST_ENDING: Final = 32  # parts of a path
_BUILT_IN: Final = ("vim/",)  # Neovim names the modules inside it as if they were files


class Fingerprint(NamedTuple):
    """A recorded source's identity, which is the same in every session. It fits a protocol's integer."""

    number: int


class RecordedFolders:
    """The user's are the run's working folder, and those of the Lua files on its command line."""

    def __init__(self, folder: str, command: Sequence[str]) -> None:
        self._folder = _tidy(folder)
        named = [self.path_of(word.rpartition("=")[2]) for word in command if word.endswith(".lua")]
        folders = [self._folder, *[posixpath.dirname(path) for path in named if not is_rock(path)]]
        self._prefixes = [each.rstrip("/") + "/" for each in folders if each]

    def path_of(self, name: str) -> str:
        name = _tidy(name)
        return name if re.match(r"/|\w:/", name) else _tidy(posixpath.join(self._folder, name))

    def describe(self, source: Source, is_file: bool) -> None:
        """Gives a source what it needs to be known without a file."""
        whole = f"{source.label}\0{source.name}\0{source.text}".encode("utf-8", "surrogatepass")
        source.is_recorded, source.identity = True, Fingerprint(crc32(whole) % (2**31 - 1) + 1)
        if is_file and source.label:
            path = source.recorded_path = self.path_of(source.label)
            parts = path.split("/")
            endings = {path, *["/".join(parts[-n:]) for n in range(1, min(len(parts), _LONGEST_ENDING) + 1)]}
            source.aliases = [_alias(each) for each in endings | {e.removesuffix(".lua") for e in endings}]

    def is_own(self, source: Source) -> bool:
        path = source.recorded_path
        if path is None or source.label.startswith(_BUILT_IN):
            return False
        return any(path.startswith(each) and not is_rock(path[len(each) :]) for each in self._prefixes)


def awaited_by_name(name: str) -> Source:
    """Takes the breakpoints of each recorded file whose path ends so, loaded or not."""
    return _awaited(from_system(name), _alias(_tidy(name)))


def awaited_by_number(number: int) -> Source:
    return _awaited("?", Fingerprint(number))


def _awaited(name: str, identity: Hashable) -> Source:
    source = Source(name, "", identity, "", listed=False)
    source.is_awaited = True
    return source


def _alias(ending: str) -> Hashable:
    return "recorded as", ending, None


def _tidy(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/")) if path else ""
