"""Which Lua version a script gets, by the same rules in every command and both servers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Final

from interp.dialects import DEFAULT_VERSION, VERSIONS, UnknownVersionError

_VARIABLE: Final = "MOONSTEP_LUA"
SETTINGS_FILES: Final = (".luarc.json", ".luarc.jsonc")  # in one folder, the first hides the second
_TOKEN: Final = r'(?s)//[^\n]*|/\*.*?(?:\*/|\Z)|("(?:[^"\\]|\\.)*"|[{}\[\]:,]|[^\s"{}\[\]:,/]+)'
_LARGEST_READ: Final = 1 << 20


class Choice:
    """`source` is "option", "MOONSTEP_LUA", "#! line", the path of a settings file, or "default"."""

    def __init__(self, version: str, source: str, notice: str | None = None) -> None:
        self.version, self.source, self.notice = version, source, notice


def choose_version(explicit: str | None, script_path: str | None, first_line: str | None = None) -> Choice:
    """Raises UnknownVersionError for a bad option or variable. A bad setting in a file gives a notice.

    `first_line` saves reading the script. Without a script, settings are sought from the working folder.
    """
    for name, source in ((explicit, "option"), (os.environ.get(_VARIABLE) or None, _VARIABLE)):
        if name is not None:
            if choice := _named(name, source):
                return choice
            where = f" in {source}" if source == _VARIABLE else ""
            raise UnknownVersionError(_unknown(name, where))
    if first_line is None and script_path is not None:
        first_line = _read(script_path, 512)
    return (
        _from_first_line(first_line or "")
        or _from_settings(script_path)
        or Choice(DEFAULT_VERSION, "default")
    )


def _unknown(name: str, where: str) -> str:
    return f"unknown Lua version {name!r}{where}: choose from {', '.join(VERSIONS)}"


def _named(name: str, source: str) -> Choice | None:
    version = name.lower().removeprefix("lua").strip()
    return Choice(version, source) if version in VERSIONS else None


def _read(path: str, size: int) -> str:
    """Leaves pipes and devices alone: what is read from one would be lost to the program."""
    try:
        if not os.path.isfile(path):
            return ""
        with open(path, "rb") as file:
            data = file.read(size)
            file.seek(0)  # /dev/stdin may share its position with the standard input
    except OSError:
        return ""
    return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")


def _from_first_line(text: str) -> Choice | None:
    line = text.removeprefix("\ufeff").removeprefix("\xef\xbb\xbf").partition("\n")[0].partition("\r")[0]
    if not line.startswith("#!"):
        return None
    found = re.search(r"\blua(?:[-= ]?(jit)|[-= ]?5\.?([0-9]))(?![0-9])(?![^\s]*/)", line)
    return _named(found[1] or "5." + found[2], "#! line") if found else None


def _from_settings(script_path: str | None) -> Choice | None:
    path = _nearest_settings(script_path)
    if path is None:
        return None
    for key, name in _settings(_read(path, _LARGEST_READ)):
        if key.removeprefix("Lua.") == "runtime.version":
            notice = f"{_unknown(name, f' in {path}')}; using {DEFAULT_VERSION}"
            return _named(name, path) or Choice(DEFAULT_VERSION, "default", notice)
    return None


def _nearest_settings(script_path: str | None) -> str | None:
    try:
        folder = os.getcwd() if script_path is None else os.path.dirname(os.path.abspath(script_path))
    except OSError:  # the working folder is gone
        return None
    while True:
        for name in SETTINGS_FILES:
            if os.path.isfile(path := os.path.join(folder, name)):
                return path
        if folder == os.path.dirname(folder):
            return None
        folder = os.path.dirname(folder)


def _settings(text: str) -> Iterator[tuple[str, str]]:
    """The plain values of JSON with comments, each under its dotted key. It passes over what is malformed."""
    keys: list[str] = []
    key = previous = ""
    for token in filter(None, re.findall(_TOKEN, text)):
        if token in ("{", "["):
            keys.append(key if previous == ":" or not keys else "[]")
        elif token in ("}", "]"):
            del keys[-1:]
        elif token == ":":
            key = previous.strip('"')
        elif previous == ":":
            yield ".".join([*keys[1:], key]), token.strip('"')
        previous = token
