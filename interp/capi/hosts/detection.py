"""Finds the Lua library that a command links: directly, through another library or behind a wrapper."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from interp.capi.linking import LUA_LIBRARY
from interp.dialects import Dialect, get_dialect
from interp.versions import choose_version

_WRAPPERS_DEEP: Final = 3
_LONGEST_SCRIPT: Final = 100_000
_LAUNCHERS: Final = frozenset(
    {"env", "nice", "nohup", "setsid", "stdbuf", "taskset", "time", "timeout", "unshare"}
)
_SIGNS_OF_LUA: Final = (b"$LuaVersion: Lua", b"$Lua: Lua 5", b"LuaJIT 2.", b"'for' initial value must be")


class HostError(Exception):
    """The host cannot be served. The message says why."""


class HostLua(NamedTuple):
    dialect: Dialect
    library_name: str  # that the host asks the loader for
    notice: str | None = None


def find_lua(command: Sequence[str], environment: Mapping[str, str], version: str | None = None) -> HostLua:
    """`version` is the user's word, which is needed only where a wrapper hides the host."""
    if sys.platform != "linux":
        raise HostError("hosts can be run only on Linux so far")
    program = shutil.which(command[0], path=environment.get("PATH"))
    if program is None:
        raise HostError(f"'{command[0]}' is not a program that can be run")
    search = _Search(environment)
    found = search.in_command(program, command[1:], _WRAPPERS_DEEP)
    wanted = None if version is None else get_dialect(choose_version(version, None).version)
    for name in found:
        linked = _dialect_of(name)
        if linked is not None and (wanted is None or linked.version == wanted.version):
            return HostLua(linked, name)
        if linked is None and wanted is not None:
            return HostLua(wanted, name)
    if found:
        which = "and its version must be given" if wanted is None else f"which is not Lua {wanted.version}"
        raise HostError(f"'{command[0]}' links {found[0]}, {which}")
    if search.static is not None:
        advice = (
            "; for a script, use `moonstep run`" if re.match(r"lua(jit)?[\d.]*$", search.static.name) else ""
        )
        raise HostError(f"'{search.static}' links Lua statically, so Moonstep cannot take its place{advice}")
    if not search.has_met_wrapper:
        raise HostError(f"'{command[0]}' links no Lua library")
    if wanted is None:
        raise HostError(
            f"found nothing that links a Lua library behind '{command[0]}'; if there is, give its Lua version"
        )
    name = wanted.c_api.library_name
    return HostLua(
        wanted, name, f"cannot see what '{command[0]}' starts; only what links {name} will run on Moonstep"
    )


def _dialect_of(library: str) -> Dialect | None:
    if "jit" in library:
        return get_dialect("jit")
    digits = re.search(r"5\.?([0-5])", library)
    return None if digits is None else get_dialect(f"5.{digits[1]}")


class _Search:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._seen: set[Path] = set()
        self.static: Path | None = None
        self.has_met_wrapper = False

    def in_command(self, program: str, arguments: Sequence[str], depth: int) -> list[str]:
        path = Path(program).resolve()
        if path in self._seen or depth < 0:
            return []
        self._seen.add(path)
        try:
            with path.open("rb") as file:
                start = file.read(_LONGEST_SCRIPT)
        except OSError as error:
            raise HostError(f"cannot read '{program}': {error.strerror}") from None
        if start.startswith(b"\x7fELF"):
            is_shell = re.fullmatch(r"(ba|da|z)?sh", path.name) is not None
            if not is_shell and Path(program).name not in _LAUNCHERS:
                return self._in_program(path, is_asked_for=depth == _WRAPPERS_DEEP or bool(arguments))
            words = [word for argument in arguments for word in _words(argument)]
        else:
            words = [*arguments, *_words_of_script(start.decode(errors="replace"))]
        self.has_met_wrapper = True
        for word in words:
            for candidate in self._programs_named(word, path.parent):
                if found := self.in_command(candidate, (), depth - 1):
                    return found
        return []

    def _programs_named(self, word: str, folder: Path) -> Iterator[str]:
        """A word such as `$HERE/bin/game` is taken to begin at the script's own folder."""
        if named := shutil.which(word, path=self._environment.get("PATH")):
            yield named
        if (beside := folder / word.lstrip("/")).is_file() and os.access(beside, os.X_OK):
            yield str(beside)

    def _in_program(self, path: Path, is_asked_for: bool) -> list[str]:
        try:
            listed = subprocess.run(
                ["ldd", path], capture_output=True, text=True, env=self._environment
            ).stdout
        except OSError:
            raise HostError("finding a host's libraries needs `ldd`, which is not on PATH") from None
        names = [line.split()[0] for line in listed.splitlines() if line.strip()]
        found = [name for name in names if re.fullmatch(LUA_LIBRARY, name)]
        if not found and self.static is None and (is_asked_for or path.stat().st_size < 50_000_000):
            data = path.read_bytes()
            self.static = path if any(sign in data for sign in _SIGNS_OF_LUA) else None
        if found and path.stat().st_mode & 0o6000:
            raise HostError(f"'{path}' changes its user or group, so the system would not preload Moonstep")
        return found


def _words(text: str) -> list[str]:
    return re.findall(r"[\w./+-]+", re.sub(r"\$\w+|\$\{[^}]*\}|\$\([^)]*\)", "", text))


def _words_of_script(text: str) -> list[str]:
    """Its interpreter, and then its lines from the last, where a wrapper starts its program."""
    first, *rest = text.splitlines() or [""]
    interpreter = _words(first)[-1:] if first.startswith("#!") else []
    lines = [line for line in reversed(rest) if not line.lstrip().startswith("#")]
    return interpreter + [word for line in lines for word in _words(line)]
