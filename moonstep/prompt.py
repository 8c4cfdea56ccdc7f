"""The interactive prompt of `lua`."""

from __future__ import annotations

import sys
from contextlib import suppress

from interp.engine.loader import LoadError
from interp.runtime.errors import LuaError
from interp.runtime.protection import protected_call
from interp.runtime.text import from_bytes, from_system, to_system
from interp.runtime.values import Function, Values
from interp.stdlib.base.printing import write_error, write_output
from interp.stdlib.loading.load import load_text
from interp.stdlib.program import Program
from moonstep.interrupts import Interrupts


class Prompt:
    def __init__(self, program: Program, interrupts: Interrupts) -> None:
        self._program, self._interrupts = program, interrupts
        self._vm = vm = program.vm
        self._traits = vm.dialect.standalone
        self._edits_lines = vm.host.stdin.isatty() and vm.host.stdout.isatty()
        if self._edits_lines:
            with suppress(ImportError):  # Windows has none, and its console edits lines itself
                import readline  # noqa: F401 - gives `input` its editing and history
            sys.stdin.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]
            sys.stdout.reconfigure(errors="surrogateescape")  # type: ignore[union-attr]

    def run(self) -> None:
        self._program.name = None
        while True:
            try:
                chunk = self._read_chunk()
            except EOFError:
                break
            except KeyboardInterrupt:
                write_output(self._vm, "\n", True)
            except LoadError as error:
                self._program.report(error)
            else:
                if results := self._program.call(chunk):
                    self._print(results)
        write_output(self._vm, "\n", True)

    def _read_chunk(self) -> Function:
        vm, traits = self._vm, self._traits
        source = self._read_line("_PROMPT", "> ")
        if traits.prompt_takes_equals_sign and source.startswith("="):
            source = "return " + source[1:]
        if traits.prompt_takes_expressions:
            with suppress(LoadError):
                return load_text(vm, f"return {source};", "=stdin")
        if traits.prompt_warns_of_locals and source.split()[:1] == ["local"]:
            write_error(vm, "warning: locals do not survive across lines in interactive mode\n")
        while True:
            try:
                return load_text(vm, source, "=stdin")
            except LoadError as error:
                if not error.message.endswith(traits.end_of_input_mark):
                    raise
                unfinished = error
            try:
                source += "\n" + self._read_line("_PROMPT2", ">> ")
            except EOFError:
                if traits.prompt_reports_unfinished_input:
                    raise unfinished from None
                raise

    def _read_line(self, variable: str, default: str) -> str:
        vm = self._vm
        value = vm.index(vm.globals, variable)
        converts = self._traits.prompt_converts_any_value and value is not None
        prompt = vm.tostring(value) if converts else vm.as_string(value)
        prompt = default if prompt is None else prompt
        self._interrupts.leave_to_python()
        try:
            write_output(vm, "" if self._edits_lines else prompt, True)
            if self._edits_lines:
                return from_system(input(to_system(prompt)))
            line = vm.host.stdin.readline()
        finally:
            self._interrupts.arm()
        if not line:
            raise EOFError
        return from_bytes(line).removesuffix("\n")

    def _print(self, results: Values) -> None:
        vm = self._vm
        outcome = protected_call(vm, vm.index(vm.globals, "print"), results, "uncaught")
        if isinstance(outcome, LuaError):
            why = vm.as_string(outcome.result) or "(null)"
            self._program.complain(f"error calling {vm.dialect.quote('print')} ({why})")
