"""The probe that turns a run into events. It keeps no stack: all that it tells, it reads off the frames."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Final

from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.recording import targets
from interp.recording.events import (
    Call,
    Catch,
    Error,
    FunctionInfo,
    Holes,
    Line,
    Location,
    Output,
    Resume,
    Return,
    Sink,
    Source,
    ThreadSlice,
    Write,
    Yield,
)
from interp.recording.function_info import FunctionInfoCache
from interp.recording.previews import MESSAGE_ROOM, Previews
from interp.recording.spelling import is_name
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.faults import called_as
from interp.runtime.frames import DEPTH, FUNCTION, PARENT, SITE, Frame, stack
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Function, Value, Values
from interp.syntax import ast

_UNWOUND_NAMED: Final = 8


def _lua_frame(frame: Frame) -> Frame:
    """The innermost frame of a Lua function from this one down, or else the thread's root."""
    while type(frame[FUNCTION]) is not Function and frame[PARENT] is not None:
        frame = frame[PARENT]
    return frame


class Tracer(Probe):
    """Add it to `vm.probes`. With `builtins`, their calls and returns are events too."""

    watches_writes = True
    notes_holes = False

    def __init__(self, vm: Machine, sink: Sink, builtins: bool = False, encoding: str = "utf-8") -> None:
        self._vm, self._sink, self._builtins = vm, sink, builtins
        self._functions = FunctionInfoCache(encoding)
        self.previews = Previews(vm.dialect, self._functions)
        self._step = 0
        self._thread_slice = ThreadSlice(vm.thread.number)
        # The running Lua frame. `vm.frame` may still be a callee's when a write or some output comes.
        self._frame = _lua_frame(vm.frame)
        self._stopped_in = 0  # the id of the last stop's frame
        self._handler_due = False
        self._function_info = self._host = FunctionInfo("host", Source("[host]", ""), 0, 0)
        self._code: object = None  # the code of `_function_info`

    def operations(self, code: Any) -> Iterable[int]:
        return [operation.index for operation in code.operations if operation.stops]

    def follows(self, code: Any) -> bool:
        return self._builtins or code is not self._vm.natives

    def watches_locals(self, code: Any) -> bool:
        return True

    def _at(self, frame: Frame) -> tuple[int, ThreadSlice, int, FunctionInfo, int]:
        """The fields that all events have, for the next one. Takes a Lua frame or a root."""
        self._step += 1
        code = frame[FUNCTION].code
        if code is not self._code:
            self._code = code
            self._function_info = self._host if frame[PARENT] is None else self._functions.of(code)
        function_info = self._function_info
        line = getattr(frame[SITE], "line", function_info.line or function_info.first_line)
        return self._step, self._thread_slice, frame[DEPTH], function_info, line

    # Statements and calls

    def on_operation(self, frame: Frame, operation: Operation) -> None:
        self._frame = frame
        if operation.starts_line or id(frame) != self._stopped_in:
            self._stopped_in = id(frame)
            self._sink(Line(*self._at(frame), operation.index))

    def on_call(self, frame: Frame, arguments: Values) -> None:
        # `os.exit` leaves a coroutine with no report, and may then run finalizers.
        while self._thread_slice.thread != self._vm.thread.number and self._thread_slice.resumer:
            self._thread_slice = self._thread_slice.resumer
        function, via = frame[FUNCTION], self._via(frame)
        if type(function) is Builtin:
            shown = self.previews.of_all(arguments)
            self._sink(Call(*self._at(_lua_frame(frame)), function.name, shown, True, False, via))
            return
        self._frame = frame
        at = self._at(frame)
        function_info = self._function_info
        count = len(function_info.parameters)
        if len(arguments) < count:
            arguments += (None,) * (count - len(arguments))
        shown = [self.previews.of(value) for value in arguments[:count]]
        if function.code.tree.is_vararg:
            shown += self.previews.of_all(arguments[count:])
        self._sink(Call(*at, function_info.name, shown, False, frame[PARENT][FUNCTION] is None, via))

    def _via(self, frame: Frame) -> str | None:
        if self._handler_due:
            self._handler_due = False
            return "handler"
        parent = frame[PARENT]
        if type(parent[SITE]) is ast.Call or parent[FUNCTION] is None or parent[PARENT] is None:
            return None
        if type(parent[FUNCTION]) is Builtin:
            return str(parent[FUNCTION].name) if parent[DEPTH] or self._thread_slice.resumer else None
        kind, name = called_as(frame) or ("", "")
        return "__" + name.removeprefix("__") if kind == "metamethod" else None

    def on_return(self, frame: Frame, results: Values) -> None:
        function, shown = frame[FUNCTION], self.previews.of_all(results)
        if type(function) is Builtin:
            self._sink(Return(*self._at(_lua_frame(frame)), function.name, shown, True))
            return
        at = self._at(frame)
        self._frame = _lua_frame(frame[PARENT])
        self._sink(Return(*at, self._function_info.name, shown))

    # Writes

    def on_local(self, frame: Frame, slot: int, variable: ast.Variable | None, old: Value) -> None:
        if variable is None or variable.name.startswith("("):
            return
        new = frame[slot].value if variable.captured else frame[slot]
        if targets.is_declaration(frame, variable):
            at = self._at(frame)
            notable = not _is_defined_at(new, frame)
            self._sink(Write(*at, "local", variable.name, None, self.previews.of(new), notable))
        else:
            self._wrote("local", variable.name, old, new)

    def on_cell(self, cell: Cell, old: Value, new: Value) -> None:
        if self._frame[PARENT] is not None:
            self._wrote(*targets.cell_name(self._frame, cell), old, new)

    def on_field(self, table: Table, key: Value, old: Value, new: Value) -> None:
        vm = self._vm
        if self._frame[PARENT] is None or table in (vm.registry, vm.metatables, vm.registry.get("_SIZES")):
            return  # the bookkeeping of the host and the libraries
        owner = targets.owner_name(self._frame, table, self.previews) if table is not vm.globals else "_G"
        if is_name(key) and owner in ("_ENV", "_G"):
            self._wrote("global", key, old, new, None if table is vm.globals else self.previews.brief(table))
        else:
            self._wrote("field", owner + self.previews.subscript(key), old, new)

    def on_attribute(self, owner: object, name: str, old: Any, new: Any) -> None:
        if self._frame[PARENT] is None:
            return
        if name == "meta" and getattr(self._vm.frame[FUNCTION], "name", "").endswith("setmetatable"):
            self._wrote("metatable", targets.owner_name(self._frame, owner, self.previews), old, new)
        elif name == "upvalues" and self._vm.dialect.has_function_environments:
            self._wrote("environment", self.previews.of(owner), old[-1].value, new[-1].value)

    def _wrote(self, scope: str, name: str, old: Value, new: Value, environment: str | None = None) -> None:
        previews, frame = self.previews, self._frame
        same = type(old) is type(new) and old == new
        notable = not same and not (old is None and _is_defined_at(new, frame))
        before = previews.brief(old) if type(old) is Table else previews.of(old)
        self._sink(Write(*self._at(frame), scope, name, before, previews.of(new), notable, environment))

    # Errors

    def on_sparse_length(self, table: Table, length: int) -> None:
        if self.notes_holes and table.has_holes():
            self._step -= 1
            self._sink(
                Holes(*self._at(self._frame), self.previews.of(table), length, table.sequence_length() + 1)
            )

    def on_error(self, error: LuaError, catcher: Catcher) -> None:
        top = error.frame
        self._frame = _lua_frame(top)
        self._handler_due = catcher.kind == "xpcall" and not error.skips_handler
        raiser = top[FUNCTION].name if top is not self._frame and top[FUNCTION] is not None else None
        value = self.previews.of(error.value, MESSAGE_ROOM)
        blamed = None if error.blamed is None else self._location(error.blamed)
        passed_on = error.origin is not None
        self._sink(Error(*self._at(self._frame), value, raiser, error.level, blamed, catcher.kind, passed_on))

    def _location(self, frame: Frame) -> Location:
        function = frame[FUNCTION]
        if type(function) is not Function:
            return Location("a lost tail call" if function is None else function.name)
        function_info = self._functions.of(frame[FUNCTION].code)
        return Location(
            function_info.name,
            function_info.source.name,
            getattr(frame[SITE], "line", function_info.first_line),
        )

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._frame, self._handler_due = _lua_frame(catcher.frame), False
        if catcher.kind != "uncaught":
            self._caught(error, catcher, self._at(self._frame))

    def _caught(
        self, error: LuaError, catcher: Catcher, at: tuple[int, ThreadSlice, int, FunctionInfo, int]
    ) -> None:
        names: list[str] = []
        count = 0
        for frame in stack(error.frame):
            if frame is catcher.frame:
                break
            if isinstance(code := frame[FUNCTION].code, Prototype):
                count += 1
                if count <= _UNWOUND_NAMED:
                    names.append(self._functions.of(code).name)
        value = self.previews.of(error.result, MESSAGE_ROOM)
        self._sink(Catch(*at, catcher.kind, value, catcher.kind == "xpcall", names, count))

    # Coroutines and output

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        thread_slice, frame, shown = self._thread_slice, self._frame, self.previews.of_all(values)
        self._frame = _lua_frame(self._vm.frame)
        if kind in ("resume", "close"):
            reason = "start" if kind == "resume" and entered.greenlet is None else kind
            event = Resume(*self._at(frame), entered.number, reason, shown)
            self._thread_slice = ThreadSlice(entered.number, thread_slice, event.nesting)
            self._sink(event)
            return
        if kind == "error" and left.error is not None:
            step, _, _, function_info, line = self._at(frame)
            self._caught(
                left.error,
                Catcher("coroutine", left.root, None),
                (step, thread_slice, 0, function_info, line),
            )
        if kind == "yield":
            at = self._at(frame)
        else:  # it has no frames left, so this is told where its function begins
            code = left.function.code
            function_info = self._functions.of(code) if isinstance(code, Prototype) else self._host
            self._step += 1
            at = self._step, thread_slice, 0, function_info, function_info.line or function_info.first_line
        self._thread_slice = thread_slice.resumer or ThreadSlice(entered.number)
        self._sink(Yield(*at, kind, shown))

    def output(self, stream: str, text: str) -> None:
        """The host calls this with what the program writes to a standard stream."""
        self._sink(Output(*self._at(self._frame), stream, text))


def _is_defined_at(value: Value, frame: Frame) -> bool:
    if type(value) is not Function:
        return False
    code: Any = value.code
    return code.parent is frame[FUNCTION].code and code.tree.line == getattr(frame[SITE], "line", None)
