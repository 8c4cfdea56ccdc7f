"""`print` and `warn`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.text import to_bytes
from interp.runtime.values import MISSING, Results, Value, first
from interp.stdlib.registration import define_globals
from interp.stdlib.system.streams import end_if_unread, flush_output


def write_output(vm: Machine, text: str, flush: bool) -> None:
    """As in Lua, a failure goes unreported. A closed pipe ends the program."""
    if vm.outside.is_logged:
        vm.outside.attempt(partial(_write_output, vm, flush), text)
    else:
        _write_output(vm, flush, text)


def _write_output(vm: Machine, flush: bool, text: str) -> None:
    try:
        stream = vm.host.stdout
        stream.write(text.encode("latin-1"))
        if flush:
            stream.flush()
    except (OSError, ValueError) as error:
        end_if_unread(error)


def write_error(vm: Machine, text: str) -> None:
    """It cannot fail, and so is nothing that a replay must know of."""
    with suppress(ProgramExit):
        flush_output(vm)
    with suppress(OSError, ValueError):
        vm.host.stderr.write(to_bytes(text))
        vm.host.stderr.flush()


class Warnings:
    """The warning function of the stand-alone `lua`, which starts switched off."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._on = False

    def emit(self, message: str) -> None:
        if message.startswith("@"):
            self._on = {"@on": True, "@off": False}.get(message, self._on)
        else:
            self._show(message)

    def _show(self, message: str) -> None:
        if self._on:
            write_error(self._vm, f"Lua warning: {message}\n")

    def warn(self, message: Value = MISSING, *more: Value) -> Results:
        check = self._vm.check
        pieces = [check.string(piece, n).partition("\0")[0] for n, piece in enumerate((message, *more), 1)]
        text = "".join(pieces)
        if more and text.startswith("@"):  # only a message of one piece is a control
            self._show(text)
        else:
            self._vm.warn(text)
        return ()


def add_functions(vm: Machine) -> None:
    traits = vm.dialect.base
    standard_tostring = vm.globals.get("tostring")
    calls_tostring = traits.print_calls_tostring
    flushes = traits.print_flushes or _is_terminal(vm)

    def print_(*values: Value) -> Results:
        convert = vm.index(vm.globals, "tostring") if calls_tostring else standard_tostring
        line = ""
        for index, value in enumerate(values):
            if convert is standard_tostring and vm.metafield(value, "__tostring") is None:
                text = value if type(value) is str else vm.raw_tostring(value, True)
            else:
                if line:  # what is about to run may print, or fail
                    write_output(vm, line, False)
                    line = ""
                text = converted(convert, value)
            if traits.print_stops_at_zero:
                text = text.partition("\0")[0]
            line += "\t" + text if index else text
        write_output(vm, line + "\n", flushes)
        return ()

    def converted(convert: Value, value: Value) -> str:
        if not calls_tostring:
            return vm.tostring(value)
        text = vm.as_string(first(vm.call(convert, value)))
        if text is None:
            quote = vm.dialect.quote
            raise vm.error(f"{quote('tostring')} must return a string to {quote('print')}")
        return text

    define_globals(vm, {"print": print_})
    if traits.has_warnings:
        warnings = Warnings(vm)
        vm.warn = warnings.emit
        define_globals(vm, {"warn": warnings.warn})


def _is_terminal(vm: Machine) -> bool:
    try:
        return vm.host.stdout.isatty()
    except (AttributeError, OSError, ValueError):
        return False
