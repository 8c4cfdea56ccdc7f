"""`load`, `loadstring`, `loadfile` and `dofile`."""

from __future__ import annotations

from typing import Final

from interp.engine.loader import LoadError, load
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.machine import Machine
from interp.runtime.protection import CATCHABLE, close_protected, handle
from interp.runtime.text import to_system
from interp.runtime.values import MAX_STRING, MISSING, Function, Results, Value, first
from interp.sources import EncodingError, source_of
from interp.stdlib.registration import define_globals
from interp.stdlib.system.streams import reason
from interp.syntax import LuaSyntaxError, parse

_PIECES_UNCHECKED: Final = 1 << 14


def load_text(vm: Machine, source: str, name: str, mode: str = "bt", env: Value = MISSING) -> Function:
    """Raises LoadError, as `load_file` does."""
    kind = "binary" if source.startswith("\x1b") else "text"
    if kind[0] not in mode:
        raise LoadError(f"attempt to load a {kind} chunk (mode is '{mode}')")
    return load(vm, source, name, env)


def load_file(vm: Machine, path: str | None, mode: str = "bt", env: Value = MISSING) -> Function:
    """`path` is a Lua string. Without one, it reads the standard input."""
    if path is not None:
        path = path.partition("\0")[0]
    name = "=stdin" if path is None else "@" + path
    try:
        source = source_of(_read(vm, path))
    except EncodingError as error:
        raise LoadError(f"{name[1:]}: {error}") from None
    return load_text(vm, source, name, mode, env)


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


def _is_beyond_repair(vm: Machine, start: str) -> bool:
    """Lua stops reading at a syntax error, so a reader need not end. Finds one well before the cut."""
    if start.startswith("\x1b"):
        return False
    try:
        parse(start, vm.dialect)
    except LuaSyntaxError as error:
        return error.end < len(start) // 2 and " near " in error.message and "<eof>" not in error.message
    return False


def _read_pieces(vm: Machine, reader: Value) -> str | LuaError:
    """Protected, without a frame of its own, so that errors have the levels that they have in Lua."""
    frame, nesting, pending = vm.frame, vm.nesting, len(vm.thread.closing)
    pieces: list[str] = []
    size, next_check = 0, _PIECES_UNCHECKED
    try:
        while (piece := first(vm.call(reader))) is not None and piece != "":
            text = vm.as_string(piece)
            if text is None:
                raise vm.error("reader function must return a string")
            pieces.append(text)
            size += len(text)
            if size > MAX_STRING:
                raise vm.faults.memory()
            if len(pieces) == next_check:
                next_check *= 4
                if _is_beyond_repair(vm, "".join(pieces)):
                    break
        return "".join(pieces)
    except CATCHABLE as raised:
        failure = raised.with_traceback(None)
    catcher = Catcher("load", frame, None)
    error = handle(vm, failure, catcher, nesting)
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
        mode, env = (mode_of(mode, 3), env) if takes_options else ("bt", MISSING)
        name = check.string(name, 2, "=(load)" if source is None else source)
        if source is None:
            outcome = _read_pieces(vm, check.function(chunk, 1))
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
        vm.globals.set(
            "loadstring", vm.globals.get("load") if takes_options else vm.builtin("loadstring", loadstring)
        )
