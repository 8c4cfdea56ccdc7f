"""`--setup FILE.py`: Python that stands in for a script's host."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from types import ModuleType
from typing import Any, Final

from interp.effects.boundary import Boundary
from interp.recording.spelling import printable
from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.stdlib.program import Program
from moonstep.embedding import LuaExit, around

_MODULE: Final = "__setup__"
_OUR_PACKAGES: Final = ("moonstep", "interp", "dap_server")


def run_setup(program: Program, path: str) -> bool:
    """A step of the program: it reports its own failure, and says whether it went well."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(write_through=True)  # Lua writes to the buffer beneath
    boundary = program.vm.part(Boundary)
    try:
        fault = _fault_in_running(program.vm, path)
    except ProgramExit as exit:
        if boundary.log is not None:
            boundary.log.fail(boundary.do.new_exit(exit.status, exit.close))
        raise
    if fault is not None:
        shown = "\n".join(printable(line.expandtabs(4)) for line in fault.split("\n"))
        message = shown.encode().decode("latin-1")
        if boundary.log is not None:
            boundary.log.made("complain", (program.complaint(message),), None)
            boundary.log.send()
        program.complain(message)
    return fault is None


def _fault_in_running(vm: Machine, path: str) -> str | None:
    try:
        with open(path, "rb") as file:
            source = file.read()
    except OSError as error:
        return f"cannot read the setup file {path}: {error.strerror}"
    try:
        setup = getattr(_load(source, os.path.abspath(path)), "setup", None)
        if not callable(setup):
            return f"the setup file {path} defines no function setup(lua)"
        setup(around(vm))
    except LuaExit as exit:
        raise ProgramExit(exit.status, exit._closes) from None
    except SystemExit as exit:
        if exit.code is None or isinstance(exit.code, int):
            raise ProgramExit(exit.code or 0) from None
        return str(exit.code)
    except Exception as error:
        return f"error in the setup file {path}:\n{_describe(error)}"
    return None


def _load(source: bytes, path: str) -> ModuleType:
    module = sys.modules[_MODULE] = ModuleType(_MODULE)  # dataclasses and pickle look for it there
    module.__file__ = path
    sys.path.append(os.path.dirname(path))  # last, so that no file there stands in for our late imports
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _describe(error: Exception) -> str:
    """Python's own report, without the frames of Moonstep."""
    from traceback import TracebackException

    ours = tuple(
        os.path.join(folder, "")
        for name in _OUR_PACKAGES
        for folder in getattr(sys.modules.get(name), "__path__", ())
    )
    report = TracebackException.from_exception(error)
    parts = [report]
    for part in parts:
        part.stack[:] = [frame for frame in part.stack if not frame.filename.startswith(ours)]
        parts += filter(None, (part.__cause__, part.__context__, *(part.exceptions or ())))
    return "".join(report.format()).rstrip("\n")


@contextmanager
def printing_as_the_program(vm: Machine) -> Iterator[None]:
    """Sends Python's `print` through the program's stream, where a trace hears it."""
    stream: Any = vm.host.stdout
    text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="\n", write_through=True)
    try:
        with redirect_stdout(text):
            yield
    finally:
        text.detach()  # or it would close the stream
