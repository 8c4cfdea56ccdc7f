"""Bytes that one run makes and later runs can use, in the user's own cache folder.

MOONSTEP_CACHE names the folder, and "off" turns the cache off. An entry's name is a digest of all that
decides its bytes: the caller's key, the Lua version, the Python version and the code that makes them. So no
entry is ever stale, and those that nothing asks for any more are pushed out by newer ones.

An entry is a file that begins with a checksum, and is renamed into place when it is whole. Whatever goes
wrong is a miss. Entries can be code, so a folder or a file that another user could have written is refused.
Windows has no such modes, and there we rely on the user's profile being private.
"""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Final

try:
    from _blake2 import blake2b  # `hashlib` would load OpenSSL
except ImportError:
    from hashlib import blake2b

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

# Each subfolder has its own bounds, so a write has few files to look at. In all: 256 MB and 8,192 files.
SUBFOLDERS: Final = 32
SUBFOLDER_BYTES: Final = 8 << 20
SUBFOLDER_FILES: Final = 256

_DIGEST_SIZE: Final = 20
_BINARY: Final = getattr(os, "O_BINARY", 0)
_PACKAGE: Final = os.path.dirname(os.path.abspath(__file__))
_IMPORTS_BEGAN: Final = time.time() - 1  # or later


class Entry:
    """The place for the bytes of one key."""

    __slots__ = ("_digest", "path")

    def __init__(self, folder: str, digest: bytes) -> None:
        self._digest = digest
        self.path = os.path.join(folder, f"{digest[0] % SUBFOLDERS:02x}", digest.hex())

    def read(self) -> bytes | None:
        try:
            with open(self.path, "rb", buffering=0) as file:
                status = os.fstat(file.fileno())
                if not _is_private(status) or status.st_size > SUBFOLDER_BYTES:
                    return None
                stored = file.readall()
        except OSError:
            return None
        data = stored[_DIGEST_SIZE:]
        return data if stored[:_DIGEST_SIZE] == self._checksum(data) else None

    def write(self, data: bytes) -> None:
        size, subfolder = _DIGEST_SIZE + len(data), os.path.dirname(self.path)
        if size > SUBFOLDER_BYTES:
            return
        partial = f"{self.path}.{os.urandom(4).hex()}"
        try:
            try:
                _make_room(subfolder, size)
            except FileNotFoundError:
                _make_folder(subfolder)
            with open(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL | _BINARY, 0o600), "wb") as file:
                file.write(self._checksum(data) + data)
            os.replace(partial, self.path)
        except OSError:
            with suppress(OSError):
                os.remove(partial)

    def _checksum(self, data: bytes) -> bytes:
        return blake2b(data, digest_size=_DIGEST_SIZE, key=self._digest).digest()


def entry(vm: Machine, makers: tuple[str, ...], key: bytes) -> Entry | None:
    """None if there is no cache to use, as in a replay, which touches no file.

    `makers` names the packages of `interp` whose code decides the bytes. The dialects always count.
    """
    if vm.outside.is_replay:
        return None
    folder = _usable(os.environ.get("MOONSTEP_CACHE") or _usual_folder())
    if folder is None or (code := fingerprint(_PACKAGE, makers)) is None:
        return None
    digest = blake2b(f"{vm.dialect.version}\0".encode(), digest_size=_DIGEST_SIZE, key=code)
    digest.update(key)
    return Entry(folder, digest.digest())


@cache
def fingerprint(package: str, makers: tuple[str, ...]) -> bytes | None:
    """Of the files' sizes and times. None if they may not be the code that this process has imported."""
    facts: list[object] = [sys.version, sys.platform, sys.flags.optimize, package, makers]
    pending = [package, *[os.path.join(package, name) for name in ("traits", *makers)]]
    try:
        for folder in pending:
            for item in _listed(folder):
                if item.name.endswith(".py"):
                    status = item.stat()
                    if _IMPORTS_BEGAN <= max(status.st_mtime, status.st_ctime) <= time.time():
                        return None
                    facts += item.name, status.st_size, status.st_mtime_ns, status.st_ctime_ns
                elif folder != package and item.name != "__pycache__" and item.is_dir():
                    pending.append(item.path)
    except OSError:
        return None
    return blake2b(ascii(facts).encode()).digest() if "cache.py" in facts else None


def _listed(folder: str) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as items:
        return sorted(items, key=lambda item: item.name)


def _usual_folder() -> str:
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or (
            "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
        )
    base = os.path.expanduser(base)
    return os.path.join(base, "moonstep", "lua") if os.path.isabs(base) else "off"


@cache
def _usable(setting: str) -> str | None:
    """Absolute, since the program may change its folder."""
    if setting == "off":
        return None
    try:
        folder = os.path.abspath(setting)
        _make_folder(folder)
        return folder if _is_private(os.stat(folder)) else None
    except OSError:
        return None


def _make_folder(folder: str) -> None:
    parent = os.path.dirname(folder)
    if os.path.isdir(folder) or parent == folder:
        return
    _make_folder(parent)
    if sys.platform != "win32" and os.stat(parent).st_uid not in (0, os.geteuid()):
        raise PermissionError(parent)  # under `sudo`, it would shut its owner out
    with suppress(FileExistsError):
        os.mkdir(folder, 0o700)


def _is_private(status: os.stat_result) -> bool:
    return sys.platform == "win32" or (status.st_uid == os.geteuid() and not status.st_mode & 0o022)


def _make_room(subfolder: str, size: int) -> None:
    """Removes the entries that were used longest ago, and what killed writers have left. Other files stay."""
    found = []
    for item in _listed(subfolder):
        name = item.name.partition(".")[0]
        if len(name) == 2 * _DIGEST_SIZE and not name.strip("0123456789abcdef"):
            with suppress(FileNotFoundError):
                status = item.stat()
                found.append((max(status.st_atime, status.st_mtime), status.st_size, item.path))
    for count, (_, taken, path) in enumerate(sorted(found, reverse=True), 2):
        size += taken
        if size > SUBFOLDER_BYTES or count > SUBFOLDER_FILES:
            with suppress(FileNotFoundError):
                os.remove(path)
