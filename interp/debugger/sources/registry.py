"""Where a chunk's text is: in a file, under whichever of its paths, or only in memory."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Sequence
from fnmatch import translate
from threading import RLock
from weakref import WeakKeyDictionary

from interp.engine.chunks import Chunk
from interp.runtime.text import to_system

EVALUATION_CHUNK = "=(eval)"  # the name of what the user types
_LONGEST_PATH = 4096
_ROCK_TREE = re.compile(r"(^|/)(lua_modules|\.luarocks|share/lua/5\.\d)/")
_STRINGS_LISTED = 100  # a program may load millions


def file_key(path: str) -> str:
    """The same for all the paths of one file: by `..`, by symlinks, and on Windows in any case."""
    return os.path.normcase(os.path.realpath(path))


class Source:
    """`path` and `key` are None unless the chunk is named after a file that exists."""

    __slots__ = ("identity", "key", "listed", "name", "path", "text")

    def __init__(self, chunk: Chunk) -> None:
        self.name = chunk.short_name  # a Lua string, like `text`
        self.text = chunk.text
        self.path = _file_of(chunk)
        self.key = None if self.path is None else file_key(self.path)
        # A string that is loaded again is the same source, with the same breakpoints.
        self.identity: Hashable = self.key or (chunk.name, chunk.text)
        self.listed = not chunk.stripped and chunk.name != EVALUATION_CHUNK


def _file_of(chunk: Chunk) -> str | None:
    name = chunk.name
    if len(name) > _LONGEST_PATH or name == chunk.text:
        return None
    path = to_system(name[1:] if name.startswith(("@", "=")) else name)
    if not os.path.isfile(path):
        return None
    tidy = os.path.abspath(path)
    # Dropping a `..` that follows a symlink would name another file.
    return tidy if file_key(tidy) == file_key(path) else os.path.realpath(path)


class Sources:
    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Chunk, Source] = WeakKeyDictionary()
        self._listed: dict[Hashable, Source] = {}
        self._strings_listed = 0
        self.lock = RLock()  # the program loads chunks while other threads ask about them
        self._spellings: dict[str, str] = {}
        self._skipped: list[re.Pattern[str]] = []
        self.set_roots([os.curdir])

    def of(self, chunk: Chunk) -> Source:
        """A relative name is resolved at the first call, so make that when the chunk is loaded."""
        if known := self._known.get(chunk):
            return known
        with self.lock:
            return self._known.setdefault(chunk, Source(chunk))

    def newest(self, identity: Hashable) -> Chunk | None:
        """The last chunk that was loaded from a source and is still alive."""
        with self.lock:
            chunks = [chunk for chunk, source in self._known.items() if source.identity == identity]
        return chunks[-1] if chunks else None

    def add_to_list(self, source: Source) -> bool:
        """Lists a source that has been loaded, and says whether the list has grown."""
        with self.lock:
            if not source.listed or source.identity in self._listed:
                return False
            if source.key is None:
                if self._strings_listed == _STRINGS_LISTED:
                    return False
                self._strings_listed += 1
            self._listed[source.identity] = source
            return True

    def loaded(self) -> list[Source]:
        """Every file and the first strings, in order of loading."""
        with self.lock:
            return list(self._listed.values())

    def prefer(self, path: str) -> None:
        """Notes the path by which the user knows a file."""
        self._spellings[file_key(path)] = path

    def shown_path(self, source: Source) -> str | None:
        return None if source.key is None else self._spellings.get(source.key, source.path)

    def set_roots(self, folders: Sequence[str]) -> None:
        """Sets the folders that hold the user's own Lua."""
        spellings = [each for folder in folders for each in (os.path.abspath(folder), file_key(folder))]
        self._roots = [_slashed(os.path.join(each, "")) for each in spellings]

    def is_user_code(self, chunk: Chunk) -> bool:
        """Whether it is a file under a root that is neither skipped nor an installed rock."""
        source = self.of(chunk)
        paths = [_slashed(path) for path in (source.path, source.key) if path is not None]
        inside = [path[len(root) :] for path in paths for root in self._roots if path.startswith(root)]
        return any(not _ROCK_TREE.search(each) for each in inside) and not self.is_skipped(chunk)

    def skip(self, globs: Sequence[str]) -> None:
        """Sets the files that steps pass through. A glob may match a whole path, or its last parts."""
        plain = [_slashed(glob).replace("**/", "*/") for glob in globs]
        variants = {variant for glob in plain for variant in (glob, glob.replace("/*/", "/"), "*/" + glob)}
        self._skipped = [re.compile(translate(variant)) for variant in variants]

    def is_skipped(self, chunk: Chunk) -> bool:
        if chunk.stripped:  # it has no lines to stop at
            return True
        if not self._skipped:
            return False
        source = self.of(chunk)
        paths = [_slashed(path) for path in (source.path, source.key) if path is not None]
        return any(pattern.match(path) for pattern in self._skipped for path in paths)


def _slashed(path: str) -> str:
    return os.path.normcase(path).replace(os.sep, "/")
