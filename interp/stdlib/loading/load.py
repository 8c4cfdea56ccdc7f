"""`load`, `loadstring`, `loadfile` and `dofile`."""

from __future__ import annotations

import re
from typing import Final

from interp.engine.loader import LoadError, load
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.machine import Machine
from interp.runtime.protection import CATCHABLE, close_protected, current_handler, handle
from interp.runtime.table import Table
from interp.runtime.text import from_bytes, to_bytes, to_system
from interp.runtime.values import MAX_STRING, MISSING, Function, Results, Value, first
from interp.sources import EncodingError, source_of
from interp.stdlib.buffer_contents import buffer_text
from interp.stdlib.registration import define_globals
from interp.stdlib.system.streams import reason
from interp.stdlib.system.texts import Texts

_FILE_STARTS: Final = ("#", "\xef")


def load_text(vm: Machine, source: str, name: str, mode: str = "bt", env: Value = MISSING) -> Function:
    """Raises LoadError, as `load_file` does."""
    if vm.dialect.base.load_skips_first_line and source.startswith(_FILE_STARTS):
        source = re.sub(r"\A(?:\xef\xbb\xbf)?(?:#[^\r\n]*)?", "", source)
    kind = "binary" if source.startswith("\x1b") else "text"
    if kind[0] not in mode:
        raise LoadError(vm.dialect.base.wrong_mode_message.format(kind=kind, mode=mode))
    if vm.dialect.has_function_environments and type(env) is not Table:
        env = MISSING
    return load(vm, source, name, env)


def load_file(vm: Machine, path: str | None, mode: str = "bt", env: Value = MISSING) -> Function:
    """`path` is a Lua string. Without one, it reads the standard input."""
    if path is not None:
        path = path.partition("\0")[0]
    name = "=stdin" if path is None else "@" + path
    try:
        source = source_of(_logged_read(vm, path))
    except EncodingError as error:
        raise LoadError(f"{name[1:]}: {error}") from None
    return load_text(vm, source, name, mode, env)


def _logged_read(vm: Machine, path: str | None) -> bytes:
    def read() -> str | tuple[str]:
        try:
            return from_bytes(_read(vm, path))
        except LoadError as error:
            return (error.message,)

    found = vm.part(Texts).ask("source", read)
    if type(found) is tuple:
        raise LoadError(found[0])
    return to_bytes(found)


def _read(vm: Machine, path: str | None) -> bytes:
    traits = vm.dialect.base
    action = traits.open_failure
    try:
        if path is None:
            action = "read"
            return vm.host.stdin.read()
        with open(to_system(path), "rb") as file:
            action = "read"
            data = file.read(MAX_STRING + 1)
    except OSError as error:
        if isinstance(error, IsADirectoryError):  # C opens a folder, and then fails to read it
            action = "read"
        why = f": {reason(error)}" if action != "read" or traits.read_failure_has_reason else ""
        raise LoadError(f"cannot {action} {'stdin' if path is None else path}{why}") from None
    if len(data) > MAX_STRING:
        raise LoadError("not enough memory")
    return data


class _Reader:
    """Keeps what a reader function gives. After its last piece, or its error, it is not called again."""

    def __init__(self, vm: Machine, function: Value) -> None:
        self._vm, self._function = vm, function
        self._size, self._has_ended = 0, False
        self.pieces: list[str] = []
        self.failure: Exception | None = None

    def read(self) -> str:
        try:
            text = "" if self._has_ended else self._call()
        except CATCHABLE as raised:
            text, self.failure = "", raised.with_traceback(None)
        self._has_ended = not text
        self.pieces.append(text)
        return text

    def _call(self) -> str:
        vm = self._vm
        piece = first(vm.call(self._function))
        text = "" if piece is None else vm.as_string(piece)
        if text is None:
            raise vm.error("reader function must return a string")
        self._size += len(text)
        if self._size > MAX_STRING:
            raise vm.faults.memory()
        return text


def _read_pieces(vm: Machine, function: Value, mode: str) -> str | LuaError:
    """Protected, without a frame of its own, so that errors have the levels that they have in Lua."""
    frame, nesting, pending = vm.frame, vm.nesting, len(vm.thread.closing)
    reader = _Reader(vm, function)
    start = reader.read()
    if start.startswith("\x1b"):
        while "b" in mode and reader.read():
            pass
    elif vm.dialect.base.load_skips_first_line and start.startswith(_FILE_STARTS):
        while reader.read():
            pass
    elif "t" in mode:
        from interp.syntax.streaming import read_while_sound

        read_while_sound(start, reader.read, vm.dialect)
    if reader.failure is None:
        return "".join(reader.pieces)
    catcher = Catcher("load", frame, current_handler())  # `load` catches the error, but keeps the handler
    error = handle(vm, reader.failure, catcher, nesting)
    vm.frame, vm.nesting = frame, nesting
    for probe in vm.probes.active():
        probe.on_catch(error, catcher)
    return close_protected(vm, pending, error, catcher) or error


def add_functions(vm: Machine) -> None:
    traits, check = vm.dialect.base, vm.check
    takes_options = traits.load_takes_options

    def mode_of(value: Value, position: int) -> str:
        mode = check.string(value, position, "bt").partition("\0")[0]
        if traits.refuses_fixed_mode and "B" in mode:
            raise check.fail(position, "invalid mode")
        return mode

    def optional_path(value: Value) -> str | None:
        return None if value is None else check.string(value, 1)

    def load_(
        chunk: Value = MISSING, name: Value = None, mode: Value = None, env: Value = MISSING, *_: Value
    ) -> Results:
        source = vm.as_string(chunk) if takes_options else None
        if (buffered := buffer_text(chunk)) is not None:
            source, name = buffered, "" if name is None else name
        if traits.checks_arguments_in_order:
            check.string(name, 2, "")
        mode, env = (mode_of(mode, 3), env) if takes_options else ("bt", MISSING)
        name = check.string(name, 2, "=(load)" if source is None else source)
        if source is None:
            outcome = _read_pieces(vm, check.function(chunk, 1), mode)
            if isinstance(outcome, LuaError):
                return None, outcome.result
            source = outcome
        try:
            return load_text(vm, source, name.partition("\0")[0], mode, env)
        except LoadError as error:
            return None, error.message

    def loadstring(source: Value = MISSING, name: Value = None, *_: Value) -> Results:
        source = check.string(source, 1)
        try:
            return load_text(vm, source, check.string(name, 2, source).partition("\0")[0])
        except LoadError as error:
            return None, error.message

    def loadfile(path: Value = None, mode: Value = None, env: Value = MISSING, *_: Value) -> Results:
        path = optional_path(path)
        try:
            return load_file(vm, path, mode_of(mode, 2), env) if takes_options else load_file(vm, path)
        except LoadError as error:
            return None, error.message

    def dofile(path: Value = None, *_: Value) -> Results:
        try:
            chunk = load_file(vm, optional_path(path))
        except LoadError as error:
            raise LuaError(error.message) from None
        return vm.call_yieldable(chunk, ())

    define_globals(vm, {"loadfile": loadfile, "dofile": dofile})
    if traits.has_load:
        define_globals(vm, {"load": load_})
    if traits.has_loadstring:
        own = vm.builtin("loadstring", load_ if takes_options else loadstring)
        vm.globals.set("loadstring", vm.globals.get("load") if traits.loadstring_is_load else own)
