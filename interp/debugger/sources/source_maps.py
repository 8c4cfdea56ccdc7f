"""Source maps of version 3: where in an original each part of a generated Lua text comes from."""

from __future__ import annotations

import os
import re
from base64 import b64decode
from bisect import bisect_right
from collections.abc import Callable, Iterator
from string import ascii_lowercase, ascii_uppercase, digits
from typing import Any, Final, NamedTuple, TypeAlias
from urllib.parse import unquote, unquote_to_bytes

JsonReader: TypeAlias = Callable[[bytes], Any]  # raises ValueError

_LINK_WORD: Final = "sourceMappingURL="
_LINK: Final = re.compile(r"--[ \t]*(?://)?[#@][ \t]*sourceMappingURL=(\S+)\s*(?:--[^\n]*\s*)*")
_DIGITS: Final = {digit: n for n, digit in enumerate(ascii_uppercase + ascii_lowercase + digits + "+/")}


class SourceMapError(Exception):
    """Says what is wrong with the map."""


class Original(NamedTuple):
    path: str
    text: str | None  # a Lua string, if the map holds it


class Position(NamedTuple):
    original: int  # an index into `originals`
    line: int  # from 1
    column: int  # from 0, in UTF-16 units


class SourceMap:
    def __init__(self, document: Any, folder: str) -> None:
        """Paths in it are relative to `folder`."""
        self.originals: list[Original] = []
        self._lines: dict[int, list[tuple[int, Position | None]]] = {}
        self._add(document, folder, 0, 0)
        for segments in self._lines.values():
            segments.sort(key=lambda segment: segment[0])

    def position(self, line: int, column: int) -> Position | None:
        """A statement often begins with a keyword that has no origin, so the line's first part counts too."""
        segments = self._lines.get(line)
        if not segments:
            return None
        return segments[max(bisect_right(segments, column, key=lambda segment: segment[0]) - 1, 0)][1]

    def generated_line(self, original: int, line: int) -> int | None:
        """The first line with anything that comes from an original's line."""
        lines = self._lines.items()
        return min(
            (n for n, row in lines for _, at in row if at and at[:2] == (original, line)), default=None
        )

    def _add(self, document: Any, folder: str, first_line: int, first_column: int) -> None:
        if _field(document, "version", int) != 3:
            raise SourceMapError("its version is not 3")
        if "sections" in document:
            for section in _field(document, "sections", list):
                offset = _field(section, "offset", dict)
                line, column = _field(offset, "line", int), _field(offset, "column", int)
                self._add(_field(section, "map", dict), folder, first_line + line, column)
            return
        names, contents = _field(document, "sources", list), _field(document, "sourcesContent", list, [])
        root, known = _field(document, "sourceRoot", str, ""), len(self.originals)
        for name, content in zip(names, contents + [None] * len(names), strict=False):
            if not isinstance(name, str | None) or not isinstance(content, str | None):
                raise SourceMapError("its sources are not all strings")
            text = None if content is None else content.encode("utf-8", "replace").decode("latin-1")
            path = os.path.join(folder, _path_of(root), _path_of(name or "?"))
            self.originals.append(Original(os.path.normpath(path), text))
        for line, column, at in _decode(_field(document, "mappings", str), len(names)):
            segment = column + (first_column if line == 1 else 0), at and Position(known + at[0], *at[1:])
            self._lines.setdefault(first_line + line, []).append(segment)


def read_map(
    text: str, path: str | None, read_json: JsonReader, folder: str | None = None
) -> SourceMap | None:
    """The map that a text links to in its last comments, or else the one beside its file.

    Without a `path` no file is read, and the map's names start at `folder`, or else at the working folder.
    """
    at = text.rfind(_LINK_WORD)
    link = _LINK.fullmatch(text, max(text.rfind("--", 0, at), 0)) if at >= 0 else None
    folder = os.path.dirname(path) if path else os.getcwd() if folder is None else folder
    try:
        if link and link[1].startswith("data:"):
            kind, _, payload = link[1].partition(",")
            data = b64decode(payload + "==") if kind.endswith(";base64") else unquote_to_bytes(payload)
        elif path and (link or os.path.isfile(path + ".map")):
            url = link[1].encode("latin-1").decode() if link else None
            path = os.path.join(folder, _path_of(url)) if url else path + ".map"
            if not os.path.isfile(path):
                raise SourceMapError(f"there is no file {path}")
            folder = os.path.dirname(path)
            with open(path, "rb") as file:
                data = file.read()
        else:
            return None
        return SourceMap(read_json(re.sub(rb"\A\)\]\}'.*", b"", data)), folder)
    except OSError as error:
        raise SourceMapError(error.strerror) from None
    except (ValueError, RecursionError) as error:
        raise SourceMapError(f"it is not valid JSON ({error})") from None


def _field(document: Any, name: str, kind: type, default: Any = None) -> Any:
    value = document.get(name) if isinstance(document, dict) else None
    value = default if value is None else value
    if type(value) is not kind:
        raise SourceMapError(f"its '{name}' is missing or of the wrong type")
    return value


def _path_of(url: str) -> str:
    """Nothing is fetched: of any other address, the path serves as a name."""
    return unquote(re.sub(r"^\w\w+://[^/]*(/(?=\w:))?", "", url)).replace("\0", "")


def _decode(mappings: str, originals: int) -> Iterator[tuple[int, int, Position | None]]:
    """Each number is the difference from the one before it. The generated column restarts on each line."""
    original = original_line = original_column = 0
    for line, group in enumerate(mappings.split(";"), 1):
        column = 0
        for segment in filter(None, group.split(",")):
            numbers = _numbers(segment)
            column += numbers[0]
            if len(numbers) == 1:
                yield line, column, None
                continue
            original += numbers[1]
            original_line += numbers[2]
            original_column += numbers[3]
            if not 0 <= original < originals or min(original_line, original_column) < 0:
                raise SourceMapError(f"its mappings for line {line} point outside the sources")
            yield line, column, Position(original, original_line + 1, original_column)


def _numbers(segment: str) -> list[int]:
    """Base 64 VLQ: a digit has five bits and a sixth that says more follow. The lowest bit is the sign."""
    numbers, value, shift = [], 0, 0
    for character in segment:
        if (digit := _DIGITS.get(character)) is None or shift > 32:
            break
        value, shift = value | (digit & 31) << shift, shift + 5
        if digit < 32:
            numbers.append(-(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    else:
        if not shift and len(numbers) in (1, 4, 5):
            return numbers
    raise SourceMapError(f"its mappings have the bad segment {segment[:20]!r}")
