"""The os library."""

from __future__ import annotations

import os
import sys
import time
from functools import partial

from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.text import from_system, to_system
from interp.runtime.values import MISSING, Results, Value, is_true
from interp.stdlib.system.dates import Dates
from interp.stdlib.system.environment import variable
from interp.stdlib.system.locales import set_locale
from interp.stdlib.system.streams import failure
from interp.stdlib.tables.sequences import c_int


def _clock() -> float:
    if sys.platform == "win32":  # there, C's clock also counts the time spent waiting
        from ctypes import cdll

        return int(cdll.ucrtbase.clock()) / 1000
    return time.process_time()


def _has_shell() -> bool:
    return os.name == "nt" or os.access("/bin/sh", os.X_OK)


def _execute(vm: Machine, command: str, is_part_of_run: bool) -> Results:
    from interp.stdlib.system.processes import Child, exit_results

    describes_exit = vm.dialect.system.describes_exit
    try:
        code = Child(vm, command).wait(is_part_of_run)
    except OSError as error:
        return failure(error) if describes_exit else -1
    if describes_exit:
        return exit_results(code)
    return code if os.name == "nt" else -code if code < 0 else code << 8  # as `system` encodes it


def _remove(name: str) -> None:
    path = to_system(name)
    if os.name != "nt" and os.path.isdir(path) and not os.path.islink(path):
        os.rmdir(path)
    else:
        os.unlink(path)


def _temporary_name() -> str:
    import tempfile

    descriptor, path = tempfile.mkstemp(prefix="lua_")
    os.close(descriptor)
    if sys.platform == "win32":  # there it is only a name, to which a file can be renamed
        os.unlink(path)
    return from_system(path)


def open_library(vm: Machine) -> None:
    traits, check = vm.dialect.system, vm.check
    dates = Dates(vm)

    def execute(command: Value = MISSING, *_: Value) -> Results:
        if (command is None or command is MISSING) and not traits.execute_needs_command:
            has_shell = vm.outside.ask("shell", _has_shell)
            return has_shell if traits.describes_exit else int(has_shell)
        command = check.string(command, 1)
        return vm.outside.ask("execute", _execute, vm, command, not vm.outside.is_paused)

    def exit_(status: Value = None, close: Value = None, *_: Value) -> Results:
        if type(status) is bool and traits.exit_takes_boolean:
            status = 0 if status else 1
        raise ProgramExit(c_int(check.integer(status, 1, 0)), traits.exit_takes_boolean and is_true(close))

    def getenv(name: Value = MISSING, *_: Value) -> Results:
        return variable(vm, check.string(name, 1))

    def remove(name: Value = MISSING, *_: Value) -> Results:
        name = check.string(name, 1)
        try:
            vm.outside.ask("remove", _remove, name)
        except OSError as error:
            return failure(error, name)
        return True

    def rename(old: Value = MISSING, new: Value = MISSING, *_: Value) -> Results:
        old, new = check.string(old, 1), check.string(new, 2)
        try:
            vm.outside.ask("rename", lambda: os.rename(to_system(old), to_system(new)))
        except OSError as error:
            return failure(error, old if traits.rename_failure_names_file else None)
        return True

    def tmpname(*_: Value) -> Results:
        try:
            return vm.outside.ask("tmpname", _temporary_name)
        except OSError:
            raise vm.error("unable to generate a unique filename") from None

    vm.library(
        "os",
        {
            "clock": lambda *_: vm.outside.ask("clock", _clock),
            "date": dates.date,
            "difftime": dates.difftime,
            "execute": execute,
            "exit": exit_,
            "getenv": getenv,
            "remove": remove,
            "rename": rename,
            "setlocale": partial(set_locale, vm),
            "time": dates.time,
            "tmpname": tmpname,
        },
    )
