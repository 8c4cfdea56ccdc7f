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
from interp.stdlib.system.locales import set_locale
from interp.stdlib.system.streams import failure
from interp.stdlib.tables.sequences import c_int


def _clock(*_: Value) -> float:
    if sys.platform == "win32":  # there, C's clock also counts the time spent waiting
        from ctypes import cdll

        return int(cdll.ucrtbase.clock()) / 1000
    return time.process_time()


def open_library(vm: Machine) -> None:
    traits, check = vm.dialect.system, vm.check
    dates = Dates(vm)

    def execute(command: Value = MISSING, *_: Value) -> Results:
        if (command is None or command is MISSING) and not traits.execute_needs_command:
            has_shell = os.name == "nt" or os.access("/bin/sh", os.X_OK)
            return has_shell if traits.describes_exit else int(has_shell)
        from interp.stdlib.system.processes import Child, exit_results

        try:
            code = Child(vm, check.string(command, 1)).wait()
        except OSError as error:
            return failure(error) if traits.describes_exit else -1
        if traits.describes_exit:
            return exit_results(code)
        return code if os.name == "nt" else -code if code < 0 else code << 8  # as `system` encodes it

    def exit_(status: Value = None, close: Value = None, *_: Value) -> Results:
        if type(status) is bool and traits.exit_takes_boolean:
            status = 0 if status else 1
        raise ProgramExit(c_int(check.integer(status, 1, 0)), traits.exit_takes_boolean and is_true(close))

    def getenv(name: Value = MISSING, *_: Value) -> Results:
        value = vm.host.getenv(to_system(check.string(name, 1)))
        return None if value is None else from_system(value)

    def remove(name: Value = MISSING, *_: Value) -> Results:
        name = check.string(name, 1)
        path = to_system(name)
        try:
            if os.name != "nt" and os.path.isdir(path) and not os.path.islink(path):
                os.rmdir(path)
            else:
                os.unlink(path)
        except OSError as error:
            return failure(error, name)
        return True

    def rename(old: Value = MISSING, new: Value = MISSING, *_: Value) -> Results:
        old, new = check.string(old, 1), check.string(new, 2)
        try:
            os.rename(to_system(old), to_system(new))
        except OSError as error:
            return failure(error, old if traits.rename_failure_names_file else None)
        return True

    def tmpname(*_: Value) -> Results:
        import tempfile

        try:
            descriptor, path = tempfile.mkstemp(prefix="lua_")
        except OSError:
            raise vm.error("unable to generate a unique filename") from None
        os.close(descriptor)
        if sys.platform == "win32":  # there it is only a name, to which a file can be renamed
            os.unlink(path)
        return from_system(path)

    vm.library(
        "os",
        {
            "clock": _clock,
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
