"""`debug.getinfo`, and the debug library's view of locals."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Final

from interp.engine.prototype import Prototype
from interp.runtime.coroutines import Coroutine
from interp.runtime.faults import Interruption
from interp.runtime.frames import FUNCTION, PARENT, SITE, Frame, current_line, frame_at, lost_tail_calls
from interp.runtime.layout.history import Origin
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import MISSING, Builtin, Function, Results, Value, Values, is_function
from interp.stdlib.debug.traceback import function_name
from interp.stdlib.key_order import info_table
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.stdlib.debug.hooks import Hooks

_ABOUT_PLACE: Final = frozenset(("S", "l", "Sl", "lS"))  # options of `getinfo`
_LEVELS: Final[dict[Value, int]] = {level: level for level in range(20)}  # which floats find too
_MOST_PLACES: Final = 5000


class Introspection:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._traits = vm.dialect.debug
        self._places: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def hooks(self) -> Hooks:
        from interp.stdlib.debug.hooks import Hooks  # most programs set none

        return self._vm.part(Hooks)

    def thread_and_rest(self, arguments: Values) -> tuple[Coroutine, int, Values]:
        """Takes off the optional thread. Also gives the position of the next argument, and pads the rest."""
        padding = (MISSING,) * 3
        if arguments and type(arguments[0]) is Coroutine and self._traits.takes_threads:
            return arguments[0], 2, arguments[1:] + padding
        return self._vm.thread, 1, arguments + padding

    def top(self, thread: Coroutine) -> Frame:
        return self._vm.frame if thread is self._vm.thread else thread.frame

    def _frame(self, thread: Coroutine, level: int) -> Frame | None:
        return frame_at(self.top(thread), level, self._vm.dialect.tail_calls_are_levels)

    def getinfo(self, *arguments: Value) -> Results:
        """Hooks ask where a level is at every line, so those answers are kept."""
        vm = self._vm
        level, options = arguments if len(arguments) == 2 else (None, None)
        if type(options) is not str or options not in _ABOUT_PLACE or type(level) not in (int, float):
            return self._info(arguments)
        frame = frame_at(vm.frame, _LEVELS.get(level, -1), vm.dialect.tail_calls_are_levels)
        code = frame and frame[FUNCTION] and frame[FUNCTION].code
        if frame is None or type(code) is not Prototype:
            return self._info(arguments)
        chunk, tree, line = code.chunk, code.tree, "l" in options and code.line_of(frame[SITE])
        key = options, chunk.name, chunk.short_name, tree.line, tree.end_line, line
        known = self._places.get(key)
        if known is None:
            if len(self._places) >= _MOST_PLACES:
                self._places.clear()
            known = self._info(arguments)
            if type(known.history) is not Origin:  # which tables may share
                return known
            self._places[key] = known
        return new_table(known.hash.copy(), known.history)

    def _info(self, arguments: Values) -> Results:
        vm, traits = self._vm, self._traits
        thread, at, (subject, options, *_) = self.thread_and_rest(arguments)
        options = vm.check.string(options, at + 1, traits.default_info_options)
        if options.startswith(">") and traits.numbers_user_values:
            raise vm.check.fail(at + 1, "invalid option '>'")
        frame = None
        if not is_function(subject):
            if vm.as_number(subject) is None and not vm.dialect.has_integers:
                raise vm.check.fail(at, "function or level expected")
            frame = self._frame(thread, vm.check.integer(subject, at))
            if frame is None:
                return None
            subject = frame[FUNCTION]
        if any(option not in traits.info_options for option in options):
            raise vm.check.fail(at + 1, "invalid option")
        fields: dict[str, Value] = {}
        for option in options:
            fields.update(self.fields(option, subject, frame))
        fields = {key: vm.number(value) if type(value) is int else value for key, value in fields.items()}
        if vm.dialect.base.libraries_have_known_order:
            return info_table(vm, fields)
        return new_table({key: value for key, value in fields.items() if value is not None})

    def fields(self, option: str, function: Value, frame: Frame | None) -> dict[str, Value]:
        code = function.code if type(function) is Function else None
        assert code is None or isinstance(code, Prototype)
        if option == "S":
            return self._source_fields(function, code)
        if option == "l":
            return {"currentline": -1 if frame is None else current_line(frame)}
        if option == "n":
            name = function_name(self._vm, function, frame) if function else None
            return (
                {"namewhat": name[0], "name": name[1]}
                if name
                else {"namewhat": "", "name": None if function else ""}
            )
        if option == "u":
            fields = {"nups": len(code.tree.upvalues) if code else len(function.holds) if function else 0}
            if self._traits.sees_parameters_and_varargs:
                fields["nparams"] = len(code.tree.parameters) if code else 0
                fields["isvararg"] = code.tree.is_vararg if code else True
            return fields
        if option == "t":
            extra = None
            if self._vm.dialect.counts_extra_arguments:
                extra = self._vm.extra_arguments.get(id(frame and frame[PARENT]), 0)
            return {"istailcall": frame is not None and lost_tail_calls(frame) > 0, "extraargs": extra}
        if option == "r":
            first, values = self._transferred(frame)
            return {"ftransfer": first, "ntransfer": len(values)}
        return {"func": function} if option == "f" else {"activelines": code and self._active_lines(code)}

    def _source_fields(self, function: Value, code: Prototype | None) -> dict[str, Value]:
        if code is None:
            what, label = ("C", "[C]") if function else ("tail", "(tail call)")
            source, first, last = "=" + label, -1, -1
        else:
            source, label, first = code.chunk.name, code.chunk.short_name, code.tree.line
            what, last = ("Lua", code.tree.end_line) if first else ("main", 0)
        return {
            "source": source,
            "short_src": label,
            "linedefined": first,
            "lastlinedefined": last if self._traits.has_last_line else None,
            "what": what,
        }

    def _active_lines(self, code: Prototype) -> Table:
        from interp.engine.lines import instruction_lines

        table = new_table()
        for operation in () if code.chunk.stripped else code.operations[1:]:
            for line in instruction_lines(operation, self._vm.dialect):
                table.set(line, True)
        return table

    def _transferred(self, frame: Frame | None) -> tuple[int, Values]:
        """In a call or return hook: the values that pass, and the number of the local that is the first."""
        is_interrupted = frame is not None and type(frame[SITE]) is Interruption
        transfer = self.hooks.transferring if is_interrupted else None
        if transfer is None or transfer[0] is not frame:
            return 0, ()
        frame, values, is_call = transfer
        function = frame[FUNCTION]
        if type(function) is Builtin:
            return 1, values
        if is_call:
            return 1, tuple([function.code.read(frame, p) for p in function.code.tree.parameters])
        return len(self._locals(frame)) + 1, values

    def _locals(self, frame: Frame) -> list[ast.Variable]:
        code = frame[FUNCTION] and frame[FUNCTION].code
        if not isinstance(code, Prototype):
            return []
        return [v for v in code.visible_locals(frame) if v.constant is None]

    def _local_frame(self, thread: Coroutine, level: Value, position: int) -> Frame:
        frame = self._frame(thread, self._vm.check.integer(level, position))
        if frame is None:
            raise self._vm.check.fail(position, "level out of range")
        return frame

    def _varargs(self, frame: Frame) -> Values:
        function = frame[FUNCTION]
        if type(function) is not Function or not self._traits.sees_parameters_and_varargs:
            return ()
        values: Values = frame[FUNCTION].code.varargs(frame)
        return values

    def _name(self, frame: Frame, variable: ast.Variable) -> str:
        stripped = frame[FUNCTION].code.chunk.stripped
        return self._traits.temporary_name.format("temporary") if stripped else variable.name

    def getlocal(self, *arguments: Value) -> Results:
        thread, at, (level, number, *_) = self.thread_and_rest(arguments)
        number = self._vm.check.integer(number, at + 1)
        if is_function(level) and self._traits.sees_parameters_and_varargs:
            named = type(level) is not Builtin and not level.code.chunk.stripped
            parameters = level.code.tree.parameters if named else []
            return parameters[number - 1].name if 0 < number <= len(parameters) else None
        return self.local(self._local_frame(thread, level, at), number, arguments)

    def local(self, frame: Frame, number: int, arguments: Values = ()) -> tuple[str, Value] | None:
        """`arguments` are those of the running builtin."""
        variables, varargs = self._locals(frame), self._varargs(frame)
        if 0 < number <= len(variables):
            return self._name(frame, variables[number - 1]), frame[FUNCTION].code.read(
                frame, variables[number - 1]
            )
        if 0 < -number <= len(varargs):
            return self._traits.temporary_name.format("vararg"), varargs[-number - 1]
        first, values = self._transferred(frame) if frame is not self._vm.frame else (1, arguments)
        if first <= number < first + len(values):
            in_builtin = type(frame[FUNCTION]) is Builtin and self._traits.numbers_user_values
            return self._traits.temporary_name.format("C temporary" if in_builtin else "temporary"), values[
                number - first
            ]
        return None

    def setlocal(self, *arguments: Value) -> Results:
        thread, at, (level, number, value, *_) = self.thread_and_rest(arguments)
        frame = self._local_frame(thread, level, at)
        number = self._vm.check.integer(number, at + 1)
        return self.set_local(frame, number, self._vm.check.any(value, at + 2))

    def set_local(self, frame: Frame, number: int, value: Value) -> str | None:
        variables, varargs = self._locals(frame), list(self._varargs(frame))
        if 0 < number <= len(variables):
            frame[FUNCTION].code.write(frame, variables[number - 1], value)
            return self._name(frame, variables[number - 1])
        if 0 < -number <= len(varargs):
            code = frame[FUNCTION].code
            varargs[-number - 1] = value
            code.write_slot(frame, code.listing.varargs_slot, None, tuple(varargs))
            return self._traits.temporary_name.format("vararg")
        return None
