"""`lfs`, with the interface of LuaFileSystem 1.8, less its locks."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import wrap
from interp.runtime.table import Table, new_table
from interp.runtime.text import from_system, to_system
from interp.runtime.values import MISSING, Results, Userdata, Value, is_true
from interp.stdlib.modules.open_files import check_stream
from interp.stdlib.registration import Functions, new_module
from interp.stdlib.system.streams import failure, reason

_MODES: Final = {
    stat.S_IFREG: "file",
    stat.S_IFDIR: "directory",
    stat.S_IFLNK: "link",
    stat.S_IFSOCK: "socket",
    stat.S_IFIFO: "named pipe",
    stat.S_IFCHR: "char device",
    stat.S_IFBLK: "block device",
}
_NUMBERS: Final = {
    "dev": "st_dev", "ino": "st_ino", "nlink": "st_nlink", "uid": "st_uid", "gid": "st_gid",
    "access": "st_atime", "modification": "st_mtime", "change": "st_ctime", "size": "st_size",
    "rdev": "st_rdev", "blocks": "st_blocks", "blksize": "st_blksize",
}  # fmt: skip
_DIRECTORY: Final = "directory metatable"


def open_module(vm: Machine) -> Table:
    files = _FileSystem(vm)
    functions: Functions = {
        "attributes": files.attributes,
        "symlinkattributes": files.symlinkattributes,
        "chdir": files.chdir,
        "currentdir": files.currentdir,
        "dir": _Directories(vm).open,
        "link": files.link,
        "mkdir": files.mkdir,
        "rmdir": files.rmdir,
        "setmode": files.setmode,
        "touch": files.touch,
    }
    module = new_module(vm, "lfs", functions)
    module.set("_VERSION", "LuaFileSystem 1.8.0")
    vm.assign(vm.globals, "lfs", module)
    return module


def _attributes(path: str, follow: bool) -> dict[str, Value]:
    name = to_system(path)
    status = os.stat(name, follow_symlinks=follow)
    return {
        "mode": _MODES.get(stat.S_IFMT(status.st_mode), "other"),
        "permissions": "".join("rwx"[n % 3] if status.st_mode & 0o400 >> n else "-" for n in range(9)),
        **{key: wrap(int(getattr(status, field, 0))) for key, field in _NUMBERS.items()},
        **({"target": from_system(os.readlink(name))} if stat.S_ISLNK(status.st_mode) else {}),
    }


class _FileSystem:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm

    def _path(self, value: Value, position: int = 1) -> str:
        return self._vm.check.string(value, position).partition("\0")[0]

    def _attempt(self, kind: str, action: Callable[[], Value], context: str | None = None) -> Results:
        try:
            result = self._vm.outside.ask(kind, action)
        except OSError as error:
            return failure(error, context)
        return True if result is None else result

    def attributes(self, path: Value = MISSING, request: Value = None, *_: Value) -> Results:
        return self._describe(self._path(path), request, follow=True)

    def symlinkattributes(self, path: Value = MISSING, request: Value = None, *_: Value) -> Results:
        path = self._path(path)
        if request != "target":
            return self._describe(path, request, follow=False)
        context = "could not obtain link target"
        return self._attempt("link target", lambda: from_system(os.readlink(to_system(path))), context)

    def _describe(self, path: str, request: Value, follow: bool) -> Results:
        vm, name = self._vm, self._vm.as_string(request)

        def wanted() -> dict[str, Value]:
            return {key: value for key, value in _attributes(path, follow).items() if name in (None, key)}

        try:
            found = vm.outside.ask("attributes", wanted)
        except OSError as error:
            return failure(error, f"cannot obtain information from file '{path}'")
        fields = {key: vm.number(value) if key in _NUMBERS else value for key, value in found.items()}
        if name is not None:
            if name not in fields:
                raise vm.error(f"invalid attribute name '{name}'")
            return fields[name]
        table = request if type(request) is Table else new_table()
        for key, value in fields.items():
            vm.raw_set(table, key, value)
        return table

    def currentdir(self, *_: Value) -> Results:
        return self._attempt("folder", lambda: from_system(os.getcwd()))

    def chdir(self, path: Value = MISSING, *_: Value) -> Results:
        name = self._path(path)
        try:
            self._vm.outside.ask("chdir", lambda: os.chdir(to_system(name)))
        except OSError as error:
            return None, f"Unable to change working directory to '{name}'\n{reason(error)}\n"
        return True

    def mkdir(self, path: Value = MISSING, *_: Value) -> Results:
        path = self._path(path)
        return self._attempt("mkdir", lambda: os.mkdir(to_system(path), 0o775))

    def rmdir(self, path: Value = MISSING, *_: Value) -> Results:
        path = self._path(path)
        return self._attempt("rmdir", lambda: os.rmdir(to_system(path)))

    def link(self, old: Value = MISSING, new: Value = MISSING, symbolic: Value = None, *_: Value) -> Results:
        old, new = self._path(old), self._path(new, 2)
        make: Callable[[str, str], None] = os.symlink if is_true(symbolic) else os.link
        return self._attempt("link", lambda: make(to_system(old), to_system(new)))

    def touch(self, path: Value = MISSING, *times: Value) -> Results:
        path, check, both = self._path(path), self._vm.check, None
        if times:
            accessed = check.integer(times[0], 2, 0)
            both = accessed, check.integer(times[1] if len(times) > 1 else None, 3, accessed)
        return self._attempt("touch", lambda: os.utime(to_system(path), both))

    def setmode(self, file: Value = MISSING, mode: Value = MISSING, *_: Value) -> Results:
        stream = check_stream(self._vm, file, 1)
        binary = self._vm.check.option(mode, 2, ("binary", "text")) == "binary"
        was_text = sys.platform == "win32" and stream.set_text_mode(not binary)  # a replay's output too
        return True, self._vm.outside.ask("file mode", lambda: "text" if was_text else "binary")


class _Directories:
    """A directory's payload is the names still to come, the next one last, or None once it is closed."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        methods = new_module(vm, "directory", {"next": self._next, "close": self._close})
        self._step = methods.get("next")
        self._meta = new_table({"__index": methods, "__close": methods.get("close"), "__name": _DIRECTORY})
        vm.registry.set(_DIRECTORY, self._meta)

    def open(self, path: Value = MISSING, *_: Value) -> Results:
        vm = self._vm
        path = vm.check.string(path, 1)
        try:
            names = vm.outside.ask(
                "listing", lambda: (".", "..", *map(from_system, os.listdir(to_system(path))))
            )
        except OSError as error:
            raise vm.error(f"cannot open {path}: {reason(error)}") from None
        directory = Userdata(list(reversed(names)), self._meta)
        closing = (None, directory) if vm.dialect.loops_close_a_value else ()
        return (self._step, directory, *closing)

    def _check(self, value: Value) -> Userdata:
        if type(value) is not Userdata or value.meta is not self._meta:
            raise self._vm.check.expected(_DIRECTORY, value, 1)
        return value

    def _next(self, directory: Value = MISSING, *_: Value) -> Results:
        names = self._check(directory).payload
        if names is None:
            raise self._vm.check.fail(1, "closed directory")
        return names.pop() if names else self._close(directory)

    def _close(self, directory: Value = MISSING, *_: Value) -> Results:
        self._check(directory).payload = None
        return ()
