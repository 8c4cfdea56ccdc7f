"""Finds the file that has a chunk's text.

The candidates are the files that the user has opened, and those that the chunk's name suggests: each ending
of it, under a root or a folder above an opened file. Last comes a list of the first few thousand names under
the roots. Among several with the same text, the one whose path ends most like the name wins.
"""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from typing import Final

from interp.debugger.sources.texts import Disk, file_key, is_same_file

_ROCK_TREE: Final = re.compile(r"(^|/)(lua_modules|\.luarocks|share/lua/5\.\d)/")
_NAMES_LISTED: Final = 3000
_LONGEST_ENDING: Final = 12  # parts of a path


class Finder:
    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self.opened: dict[str, str] = {}  # by key, the paths by which the user knows files
        self._mappings: list[tuple[str, str]] = []
        self._above_opened: dict[str, None] = {}
        self._has_foreign_files = False  # one that is opened is not the user's own, going by the roots
        self.set_roots([os.curdir])

    def set_roots(self, folders: Sequence[str]) -> None:
        self._roots = [os.path.abspath(folder) for folder in folders]
        spellings = [each for root in self._roots for each in (root, file_key(root))]
        self._prefixes = [slashed(os.path.join(each, "")) for each in spellings]
        self._own: dict[str, bool] = {}
        self._listing: dict[str, list[str]] | None = None
        self._has_foreign_files = not all(map(self.is_own, self.opened.values()))

    def set_mappings(self, mappings: Sequence[tuple[str, str]]) -> None:
        """Each is a folder here, and what the program calls it."""
        pairs = [(local, _anchored(remote).rstrip("/") + "/") for local, remote in mappings]
        self._mappings = sorted(pairs, key=lambda pair: -len(pair[1]))

    def open(self, path: str) -> None:
        self.opened[file_key(path)] = path
        self._disk.text(path)
        self._has_foreign_files |= not self.is_own(path)
        folder = os.path.dirname(os.path.abspath(path))
        while folder not in self._above_opened:
            self._above_opened[folder] = None
            folder = os.path.dirname(folder)

    def is_own(self, path: str) -> bool:
        """Whether it is under a root, and no installed rock."""
        if path not in self._own:
            paths = [slashed(each) for each in (os.path.abspath(path), file_key(path))]
            inside = [each[len(root) :] for each in paths for root in self._prefixes if each.startswith(root)]
            self._own[path] = any(not _ROCK_TREE.search(each) for each in inside)
        return self._own[path]

    def mapped(self, name: str) -> str | None:
        """The file that a mapping makes of a name."""
        for spelling in (name, os.path.abspath(name)) if self._mappings else ():
            spelling = _anchored(spelling)
            for local, remote in self._mappings:
                folded = str.lower if re.match(r"\w:", remote) else str
                if folded(spelling).startswith(folded(remote)) and (
                    path := existing(os.path.join(local, spelling[len(remote) :]))
                ):
                    return path
        return None

    def find(self, name: str, text: str, named: str | None) -> str | None:
        """`named` is the file that `name` is the path of. An empty name finds only opened files."""
        if not name:
            return next((each for each in self.opened.values() if self._disk.last_text(each) == text), None)
        if named is not None and self._disk.text(named) != text:
            named = None
        if named is not None and file_key(named) in self.opened:
            return named
        endings = _endings(name)
        found = [each for each in self.opened.values() if self._disk.text(each) == text]
        if named is None:
            suggested = [*self._suggested(endings), *[p for each in endings for p in self.listed(each[-1])]]
        elif linked := next((each for each in found if is_same_file(each, named)), None):
            return linked
        elif self._has_foreign_files or not self.is_own(named):
            suggested = list(self._suggested(endings))
        else:
            return named
        found += [each for each in dict.fromkeys(suggested) if self._disk.text(each) == text]
        if named is not None:
            key = file_key(named)
            found = [each for each in found if file_key(each) != key and self.may_copy(name, named, each)]
        return max(found, key=lambda path: self._rank(path, endings), default=named)

    def find_recorded(self, name: str, text: str) -> str | None:
        """A stranger's name may only choose among the opened files and the Lua files under the roots."""
        if not name:
            return self.find(name, text, None)
        endings = [each for each in _endings(name) if each[-1].lower().endswith(".lua")]
        listed = [path for each in endings for path in self.listed(each[-1])]
        candidates = dict.fromkeys([*self.opened.values(), *self._suggested(endings, self._roots), *listed])
        found = [each for each in candidates if self._disk.text(each) == text]
        return max(found, key=lambda path: self._rank(path, _endings(name)), default=None)

    def may_copy(self, name: str, named: str, path: str) -> bool:
        """Whether the file that the program names may be a copy of `path`, and not another of its project."""
        if self.is_own(named):
            return not self.is_own(path) and not is_rock(path)
        return self.is_own(path) or os.path.isabs(name)

    def is_called(self, path: str, name: str) -> bool:
        """Whether a name could stand for this file."""
        return any(_in_common(path, ending) for ending in _endings(name))

    def listed(self, name: str) -> list[str]:
        """The files with this name, among those nearest to the roots."""
        if self._listing is None:
            self._listing = {}
            for entry in islice(_breadth_first(self._roots), _NAMES_LISTED):
                self._listing.setdefault(entry.name.lower(), []).append(entry.path)
        return self._listing.get(name.lower(), [])

    def _suggested(self, endings: list[list[str]], bases: Sequence[str] | None = None) -> Iterator[str]:
        bases = [*self._roots, *self._above_opened] if bases is None else bases
        tails = {os.sep.join(parts[n:]): None for parts in endings for n in range(len(parts))}
        return (os.path.join(base, tail) for base in bases for tail in tails)

    def _rank(self, path: str, endings: list[list[str]]) -> tuple[int, bool, bool, int]:
        is_own, is_opened = self.is_own(path), file_key(path) in self.opened
        return max((_in_common(path, each) for each in endings), default=0), is_opened, is_own, -len(path)


def existing(path: str) -> str | None:
    """A file's absolute path."""
    if not os.path.isfile(path):
        return None
    tidy = os.path.abspath(path)
    # Dropping a `..` that follows a symlink would name another file.
    return tidy if os.path.realpath(tidy) == os.path.realpath(path) else os.path.realpath(path)


def is_rock(path: str) -> bool:
    return _ROCK_TREE.search(slashed(path)) is not None


def slashed(path: str) -> str:
    return os.path.normcase(path).replace(os.sep, "/")


def _anchored(path: str) -> str:
    """A path of any system, with slashes, and with `./` before it if it is relative."""
    path = path.replace("\\", "/")
    return path if re.match(r"\.?/|\.$|\w:", path) else "./" + path


def _endings(name: str) -> list[list[str]]:
    """How the path may end, if the name is a path, one that lacks its `.lua`, or a module's name."""
    parts = [part for part in re.split(r"[\\/:]", name) if part.strip(". ")][-_LONGEST_ENDING:]
    if not parts or parts[-1].lower().endswith(".lua"):
        return [parts] if parts else []
    module = [*parts[:-1], *filter(None, parts[-1].split("."))][-_LONGEST_ENDING:]
    return [parts, [*module[:-1], module[-1] + ".lua"], [*module, "init.lua"]]


def _in_common(path: str, ending: list[str]) -> int:
    """How many of their last parts agree. Every package has an `init.lua`, so that one does not count."""
    pairs = zip(reversed(slashed(path).lower().split("/")), reversed(ending), strict=False)
    count = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1].lower(), pairs))
    return count - (count > 0 and len(ending) > 1 and ending[-1] == "init.lua")


def _breadth_first(roots: Sequence[str]) -> Iterator[os.DirEntry[str]]:
    folders = deque(roots)
    while folders:
        with suppress(OSError), os.scandir(folders.popleft()) as entries:
            for entry in entries:
                yield entry
                is_wanted = not entry.name.startswith(".") and entry.name != "node_modules"
                if is_wanted and entry.is_dir(follow_symlinks=False):
                    folders.append(entry.path)
