"""The interactive prompt of `lua`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from interp.engine.loader import LoadError
from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine
from interp.runtime.protection import protected_call
from interp.runtime.values import Function, Value, Values
from interp.stdlib.base.printing import write_error, write_output
from interp.stdlib.loading.load import load_text
from interp.stdlib.system.streams import show_again


class Steps(Protocol):
    """What the prompt needs of a `Program`."""

    vm: Machine

    def call(self, function: Value) -> Values | None: ...
    def report(self, error: LoadError) -> None: ...
    def complain(self, message: str) -> None: ...


class Prompt:
    def __init__(self, program: Steps, read_line: Callable[[str], str] | None) -> None:
        """A replay needs no `read_line`."""
        self._program, self._read_typed = program, read_line
        self._vm = program.vm
        self._traits = program.vm.dialect.standalone

    def run(self) -> None:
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
        if vm.outside.is_replay:
            show_again(vm, "stdout", prompt)
        line = vm.outside.ask("command", self._typed, prompt)
        if type(line) is not str:
            raise EOFError if line is None else KeyboardInterrupt
        return line

    def _typed(self, prompt: str) -> str | bool | None:
        assert self._read_typed is not None
        try:
            return self._read_typed(prompt)
        except EOFError:
            return None
        except KeyboardInterrupt:
            return False

    def _print(self, results: Values) -> None:
        vm = self._vm
        outcome = protected_call(vm, vm.index(vm.globals, "print"), results, "uncaught")
        if isinstance(outcome, LuaError):
            why = vm.as_string(outcome.result) or "(null)"
            self._program.complain(f"error calling {vm.dialect.quote('print')} ({why})")
