"""Shared libraries, and the addresses of their symbols."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from typing import Any, Final

from interp.runtime.text import from_system, to_system
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.native.memory import CHAR_POINTER, address_of, backend

_WINDOWS_DEFAULTS: Final = ("msvcrt.dll", "kernel32.dll", "user32.dll", "gdi32.dll")
_SUFFIX: Final = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_NOT_ELF: Final = re.compile(r"(/[^:]+): (?:invalid ELF header|file too short)")
_LINKER_INPUT: Final = re.compile(r"^(?:GROUP|INPUT)\s*\(\s*([^\s)]+)", re.MULTILINE)


class Library:
    """With no name, the symbols that the process has: also those of a host that Moonstep runs in."""

    def __init__(self, name: str | None = None, is_global: bool = False) -> None:
        if name is not None:
            flags = backend.RTLD_LAZY | (backend.RTLD_GLOBAL if is_global else backend.RTLD_LOCAL)
            # Its functions may be held for longer than it is.
            self._handles = [_open(_file_name(to_system(name)), flags | getattr(backend, "RTLD_NODELETE", 0))]
        elif sys.platform == "win32":
            self._handles = [backend.load_library(each) for each in _WINDOWS_DEFAULTS]
        else:
            self._handles = [backend.load_library(None)]

    def address_of(self, symbol: str) -> int:
        reason = "not found"
        for handle in self._handles:
            try:
                return address_of(handle.load_function(CHAR_POINTER, to_system(symbol)))
            except (AttributeError, ValueError) as error:
                reason = from_system(str(error).partition("': ")[2] or str(error))
        raise FfiError(reason if symbol in reason else f"cannot resolve symbol '{symbol}': {reason}")

    def standard_file(self, name: str) -> int | None:
        """The address of C's variable `stdin`, `stdout` or `stderr`, where there is one."""
        with suppress(FfiError):
            return self.address_of(f"__{name}p" if sys.platform == "darwin" else name)
        return None


def _file_name(name: str) -> str:
    if "/" in name or os.sep in name:
        return name
    name += "" if "." in name else _SUFFIX
    return name if name.startswith("lib") or sys.platform == "win32" else f"lib{name}"


def _open(path: str, flags: int, follows_scripts: bool = True) -> Any:
    try:
        return backend.load_library(path, flags)
    except (OSError, ValueError, TypeError) as error:
        reason = str(error).partition("': ")[2] or str(error)
    # A development package's libc.so or libm.so is a linker script that names the real one.
    if follows_scripts and (script := _NOT_ELF.match(reason)):
        with suppress(OSError), open(script[1], encoding="latin-1") as file:
            if real := _LINKER_INPUT.search(file.read(4096)):
                return _open(real[1], flags, follows_scripts=False)
    raise FfiError(from_system(f"cannot load module '{path}': {reason}" if os.name == "nt" else reason))
