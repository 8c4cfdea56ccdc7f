"""Loads C modules so that their calls reach one version of our API.

A module does not name its Lua library: it expects the API among the process's own symbols. Those cannot hold
two versions, or ours beside a real one. So we load a tiny library that needs just ours and the module. The
module's symbols are then looked for in that group.
"""

from __future__ import annotations

import ctypes
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Final

from interp.capi import elf
from interp.capi.errors import LinkError

LUA_LIBRARY: Final = r"liblua(jit-5\.1|-?5\.?\d|)(-c\+\+)?\.so(\.[\d.]+)?"
_USES_THREADS: Final = (b"_newstate\0", b"\0pthread_create\0", b"\0lua_open\0")


def _address_in(library: ctypes.CDLL, name: str) -> int | None:
    with suppress(AttributeError):
        return ctypes.cast(library[name], ctypes.c_void_p).value
    return None


class Linker:
    """`on_threads` is called before a module is loaded that may use Lua on other threads."""

    def __init__(self, api: Path, on_threads: Callable[[], None]) -> None:
        self._api, self._on_threads = api, on_threads
        self._modules: dict[str, ctypes.CDLL] = {}  # by real path; none is ever unloaded

    def function(self, path: str, name: str) -> int:
        module: Any = self.open(path)
        try:
            return int(ctypes.cast(module[name], ctypes.c_void_p).value or 0)
        except AttributeError as error:
            raise LinkError(str(error).replace(module._name, path), "init") from None

    def open(self, path: str, is_global: bool = False) -> ctypes.CDLL:
        key = os.path.realpath(path) if os.sep in path else path
        try:
            module = self._modules.get(key) or self._modules.setdefault(key, self._load(path))
            if is_global:
                ctypes.CDLL(module._name, os.RTLD_NOLOAD | os.RTLD_GLOBAL)
        except OSError as error:
            raise LinkError(_explained(str(error))) from None
        return module

    def _load(self, path: str) -> ctypes.CDLL:
        data = b""
        if os.sep in path:
            with suppress(OSError):  # the loader has its own words for that
                data = Path(path).read_bytes()
        self._check(path, data)
        provider = _address_in(ctypes.CDLL(None), "lua_gettop")
        if provider == _address_in(ctypes.CDLL(str(self._api)), "lua_gettop"):
            return ctypes.CDLL(path)
        with TemporaryDirectory(prefix="moonstep-") as folder:
            if data and _is_loaded(path):  # and so is bound to some other Lua
                path = os.path.join(folder, os.path.basename(path))
                Path(path).write_bytes(data)
            stub = elf.group(self._api.read_bytes(), [os.fsencode(self._api), os.fsencode(path)])
            if stub is None:
                if provider is not None:
                    raise LinkError(f"{path}: on this system, a process can load modules for only one Lua")
                ctypes.CDLL(str(self._api), os.RTLD_GLOBAL)
            else:
                Path(folder, "group.so").write_bytes(stub)
                ctypes.CDLL(
                    os.path.join(folder, "group.so"), getattr(os, "RTLD_DEEPBIND", 0) if provider else 0
                )
            return ctypes.CDLL(path)

    def _check(self, path: str, data: bytes) -> None:
        try:
            dynamic = elf.read(data)
        except LinkError as error:
            raise LinkError(f"{path}: {error}") from None
        if dynamic is None or any(name in dynamic.names for name in _USES_THREADS):
            self._on_threads()
        for name in dynamic.needed if dynamic else ():
            if re.fullmatch(LUA_LIBRARY, name) and name != self._api.name:
                raise LinkError(f"{path}: it is linked with {name}, so it was built for another Lua")


def _is_loaded(path: str) -> bool:
    try:
        ctypes.CDLL(path, os.RTLD_NOLOAD)
    except OSError:
        return False
    return True


def _explained(message: str) -> str:
    is_ours = re.search(r"undefined symbol: lua(L|JIT|open)?_\w+$", message)
    return f"{message} (it was built for another version of Lua)" if is_ours else message
