"""What the `lua` command does around a script, for `run`, the tracer and the debugger alike.

Paths and arguments come as Python's strings, as `sys.argv` has them. A step is logged with Lua's, which mean
the same on every system, and `take_step` takes it again.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from interp.engine.loader import LoadError
from interp.runtime.errors import LuaError, ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.protection import protected_call
from interp.runtime.table import Table, new_table
from interp.runtime.text import from_system
from interp.runtime.values import Function, Value, Values, as_tuple, first, is_function, type_name
from interp.stdlib.base.printing import write_error, write_output
from interp.stdlib.debug.traceback import traceback
from interp.stdlib.loading.load import load_file, load_text
from interp.stdlib.loading.old_require import default_path
from interp.stdlib.system.environment import versioned_variable


def run_script(vm: Machine, path: str, args: Sequence[str] = (), name: str = "moonstep") -> int:
    """Does what `lua path args` does, closes the state, and gives the exit code."""
    program = Program(vm, [name, path, *args], 1, name)
    return program.main(lambda: program.initialize() and program.run_script(path))


class Program:
    """The steps of `lua`. Each reports its own failure and says whether it went well. Take them in `main`."""

    def __init__(self, vm: Machine, argv: Sequence[str], script: int, name: str) -> None:
        """`script` is the script's index in `argv`, or 0. `name` stands before error messages."""
        self.vm = vm
        self.name: str | None = from_system(name)
        self.error: LuaError | LoadError | None = None  # the last that was reported
        self.argv, self._script = [from_system(argument) for argument in argv], script
        self._traits = vm.dialect.standalone
        self._read_line: Callable[[str], str] | None = None
        self._steps: dict[str, Callable[..., bool]] = {
            "init": self._initialize,
            "package path": self._extend_package_path,
            "string": self._run_string,
            "file": self._run_file,
            "script": self._run_script,
            "library": self._require,
            "compiler": self._control_compiler,
            "warnings": self._turn_warnings_on,
            "message": self._show,
            "prompt": self._prompt,
        }

    def main(self, steps: Callable[[], bool]) -> int:
        """Takes the steps beneath a builtin's frame, closes the state, and gives the exit code."""
        vm = self.vm
        status, finalize = 1, False
        vm.outside.tell("program", self.argv, self._script, self.name, vm.layouts.seed)

        def all_steps() -> bool:
            went_well = steps()
            vm.outside.tell("done", went_well)
            return went_well

        try:
            status, finalize = (0 if vm.run(vm.builtin("?", all_steps))[0] else 1), True
        except LuaError as error:
            self.report(error)
            finalize = True
        except ProgramExit as exit:
            status, finalize = exit.status, exit.close
        finally:
            try:
                vm.close(finalize)
                write_output(vm, "", True)
            except ProgramExit as exit:
                status = exit.status
        vm.outside.tell("exit", status)
        return status

    def take_step(self, kind: str, *facts: Value) -> bool:
        """`kind` is that of its record. Raises KeyError if there is no such step."""
        self.vm.outside.tell(kind, *facts)
        return self._steps[kind](*facts)

    def initialize(self) -> bool:
        """Sets `arg` where it comes this early, and runs LUA_INIT."""
        return self.take_step("init")

    def extend_package_path(self, templates: Sequence[str]) -> None:
        """Puts them ahead of the others."""
        if templates:
            self.take_step("package path", from_system(";".join(templates)))

    def run_string(self, source: str, chunk_name: str) -> bool:
        return self.take_step("string", from_system(source), chunk_name)

    def run_file(self, path: str | None) -> bool:
        """Without a path, it runs the standard input."""
        return self.take_step("file", path and from_system(path))

    def run_script(self, path: str | None) -> bool:
        return self.take_step("script", path and from_system(path))

    def require(self, option: str) -> bool:
        """The option `-l`."""
        return self.take_step("library", from_system(option))

    def control_compiler(self, letter: str, option: str) -> bool:
        """LuaJIT's options `-j` and `-O`."""
        return self.take_step("compiler", letter, from_system(option))

    def turn_warnings_on(self) -> None:
        self.take_step("warnings")

    def show(self, stream: str, text: str) -> None:
        """Writes a Lua string of the command's own to "stdout" or "stderr"."""
        self.take_step("message", stream, text)

    def prompt(self, read_line: Callable[[str], str]) -> None:
        """`read_line` shows a prompt and gives what is typed, or raises EOFError or KeyboardInterrupt."""
        self._read_line = read_line
        self.take_step("prompt")

    # The steps themselves

    def _initialize(self) -> bool:
        if self._traits.arg_precedes_options:
            self._set_arg()
        if self.vm.host.ignore_environment:
            return True
        variable, code = versioned_variable(self.vm, "LUA_INIT")
        if code is None:
            return True
        return self._run_file(code[1:]) if code.startswith("@") else self._run_string(code, "=" + variable)

    def _extend_package_path(self, templates: str) -> bool:
        vm, package = self.vm, self.vm.globals.get("package")
        if type(package) is Table:
            package.set("path", f"{templates};{package.get('path')}")
        else:  # without that library, `require` reads a global
            vm.globals.set("LUA_PATH", f"{templates};{default_path(vm)}")
        return True

    def _run_string(self, source: str, chunk_name: str) -> bool:
        return self._run_chunk(lambda: load_text(self.vm, source, chunk_name))

    def _run_file(self, path: str | None, arguments: Values = ()) -> bool:
        return self._run_chunk(lambda: load_file(self.vm, path), arguments)

    def _run_script(self, path: str | None) -> bool:
        if not self._traits.arg_precedes_options:
            self._set_arg()
        arguments: Values = tuple(self.argv[self._script + 1 :])
        if self._traits.arguments_come_from_arg:
            table = self.vm.index(self.vm.globals, "arg")
            if type(table) is not Table:
                raise self.vm.error("'arg' is not a table")
            arguments = tuple(map(table.get, range(1, self.vm.layouts.length(table) + 1)))
        return self._run_file(path, arguments if self._traits.script_gets_arguments else ())

    def _require(self, option: str) -> bool:
        vm = self.vm
        alias = module = option
        if self._traits.library_takes_an_alias:
            alias, equals, named = option.partition("=")
            alias, module = (alias, named) if equals else (module.split("-")[0], module)
        results = self.call(vm.index(vm.globals, "require"), (module,))
        if results is not None and self._traits.library_sets_a_global:
            vm.assign(vm.globals, alias, first(results))
        return results is not None

    def _control_compiler(self, letter: str, text: str) -> bool:
        vm = self.vm
        name, _, arguments = text.partition("=") if letter == "j" else ("start", "", text)
        library = vm.registry.get("_LOADED").get("jit" if letter == "j" else "jit.opt")
        function = vm.index(library, name)
        if not is_function(function):
            self.complain(f"'-j {name}' needs LuaJIT's own compiler, which Moonstep lacks")
            return False
        return (
            self.call(function, tuple([each or None for each in arguments.split(",")]) if arguments else ())
            is not None
        )

    def _turn_warnings_on(self) -> bool:
        self.vm.warn("@on")
        return True

    def _show(self, stream: str, text: str) -> bool:
        if stream == "stdout":
            write_output(self.vm, text, True)
        else:
            write_error(self.vm, text)
        return True

    def _prompt(self) -> bool:
        from interp.stdlib.prompt import Prompt

        self.name = None
        Prompt(self, self._read_line).run()
        return True

    # What steps are made of

    def call(self, function: Value, arguments: Values = ()) -> Values | None:
        """The results, or None after an error."""
        outcome = protected_call(self.vm, function, arguments, "uncaught", self._add_traceback)
        if isinstance(outcome, LuaError):
            self.report(outcome)
            return None
        return as_tuple(outcome)

    def report(self, error: LuaError | LoadError) -> None:
        self.error = error
        value = error.message if isinstance(error, LoadError) else error.result
        if value is not None or not self._traits.nil_error_is_silent:
            text = self.vm.as_string(value)
            self.complain(self._traits.unprintable_error if text is None else text)

    def complain(self, message: str) -> None:
        write_error(self.vm, self.complaint(message))

    def complaint(self, message: str) -> str:
        prefix = "" if self.name is None else self.name + ": "
        return prefix + message.partition("\0")[0] + "\n"

    def _run_chunk(self, load: Callable[[], Value], arguments: Values = ()) -> bool:
        try:
            chunk = load()
        except LoadError as error:
            self.report(error)
            return False
        return self.call(chunk, arguments) is not None

    def _set_arg(self) -> None:
        after = max(len(self.argv) - self._script - 1, 0)
        table = new_table(None, self.vm.layouts.origin(after, self._script + 1))
        for index, argument in enumerate(self.argv, -self._script):
            table.set(index, argument)
        if self._traits.arg_has_a_count:
            table.set("n", self.vm.number(table.sequence_length()))
        self.vm.assign(self.vm.globals, "arg", table)

    def _add_traceback(self, value: Value) -> Value:
        """The message handler."""
        vm, traits = self.vm, self._traits
        text = vm.as_string(value)
        if text is None:
            if not traits.error_objects_have_tostring or (value is None and traits.nil_error_is_silent):
                return value
            method = vm.metafield(value, "__tostring")
            if traits.traces_error_objects:
                text = None if method is None else vm.as_string(first(vm.call(method, value)))
                return value if text is None else self._add_traceback(text)
            described = "(no error message)" if method is None else first(vm.call(method, value))
            if not traits.describes_error_objects or (method is not None and type(described) is str):
                return described
            text = f"(error object is a {type_name(value)} value)"
        if traits.traceback_global:
            function = self._traceback_function()
            if not is_function(function):
                return value
            if type(function) is Function:
                return first(vm.call(function, value))
        return text.partition("\0")[0] + "\n" + traceback(vm, vm.frame, 0)

    def _traceback_function(self) -> Value:
        found: Value = self.vm.globals
        for key in self._traits.traceback_global:
            found = found.get(key) if type(found) is Table else None
        return found
