"""A unit: the Python function that stands for a loop or a whole Lua function, and the way out of it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from types import CodeType, FunctionType, SimpleNamespace
from typing import TYPE_CHECKING, Any, Final

from interp.engine import entries
from interp.engine.fusing import jumps, loops, support
from interp.engine.fusing.profile import Profile
from interp.engine.fusing.statements import Plan, StatementWriter
from interp.engine.fusing.writer import Exit, Line, Writer
from interp.engine.loops import counter
from interp.engine.operations import Operation
from interp.runtime import access, calls, numbers, operators
from interp.runtime.cdata import CData
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.table import Table, close_holes
from interp.runtime.values import MISSING, Builtin, Function, Userdata
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

_VARARGS: Final = 4  # `inspect.CO_VARARGS`, but that module is slow to import
_STALE: Final = {"stale": True, "writable": None, "clocked": SimpleNamespace(ticks=())}
_SHARED: Final[dict[str, Any]] = {
    "__name__": "interp.engine.fused",
    "Miss": support.Miss, "MISSES": support.MISSES, "MISSING": MISSING, "CALLABLES": calls.CALLABLES,
    "Table": Table, "Function": Function, "Builtin": Builtin, "HAVE_META": (Table, Userdata),
    "math": math, "pow": math.pow,
    "TYPE_NAMES": {
        type(None): "nil", bool: "boolean", int: "number", float: "number", str: "string",
        **{kind: kind.lua_type for kind in (Table, Function, Builtin, Userdata, Coroutine, CData)},
    },
    **{
        function.__name__: function
        for function in (
            access.index, access.assign, access.assign_cell, operators.arithmetic, operators.bitwise,
            operators.concatenate, operators.length, operators.equal, operators.less, calls.tail_call,
            calls.apply, calls.bounce, calls.as_floats, numbers.wrap, numbers.shift_left, support.inherited,
            support.zero_remainder, close_holes, counter, entries.return_late,
        )
    },
}  # fmt: skip


class Unit:
    """Where it `is_entry`, `run` is the function's `call`, or `apply` if it `takes_tuple`. Else a step."""

    run: Callable[..., Any]

    def __init__(
        self,
        code: Prototype,
        profile: Profile,
        plan: Plan,
        start: Operation | None,
        on_miss: Callable[[Unit, int], None],
        resume: Callable[[Frame, int], int],
        compile_text: Callable[[str], CodeType],
    ) -> None:
        """`start` is a loop's `repeats` operation, or None for the whole function."""
        self._code, self._on_miss, self.plan = code, on_miss, plan
        tree = code.tree
        self.is_entry = start is None and tree.vararg_table is None
        self.takes_tuple = tree.is_vararg or len(tree.parameters) > calls.DIRECT_ARGUMENTS
        self.iterator = profile.iterators.get(start.node) if start else None  # that a `for` loop must have
        self.misses: dict[int, int] = {}
        out = Writer(code.listing.frame_size, framed=not self.is_entry)
        writer = StatementWriter(code, profile, out, plan, self.is_entry)
        if start is None:
            self._write_function(writer)
        elif start.kind == "jump":
            jumps.write_under_way(writer, start)
        else:
            _write_loop(writer, start)
        self.written, self.assumptions = writer.written, writer.guards.assumptions
        lines = self._wrapped(out.lines)
        self._exits = {number: line.exit for number, line in enumerate(lines, 1) if line.exit}
        vm = code.vm
        self._globals = {
            **_SHARED, **out.globals, "leave": self._leave, "resume": resume, "vm": vm,
            "Cell": vm.Cell, "collector": vm.collector, "metatables": vm.metatables, "code": code,
            "layouts": vm.layouts, "finish": entries.finish,
            "__held__": {number: line.held for number, line in enumerate(lines, 1)},
        }  # fmt: skip
        self.set_stale(False)
        self.source = "".join([f"{' ' * line.depth}{line.text}\n" for line in lines])
        exec(compile_text(self.source), self._globals)
        self.run = self._globals["unit"]

    def spreading(self) -> Callable[..., Any]:
        """For a unit that `takes_tuple`: the same code, as `def unit(fn, parent, *given)`."""
        code = self.run.__code__
        return FunctionType(code.replace(co_argcount=2, co_flags=code.co_flags | _VARARGS), self._globals)

    def set_stale(self, is_stale: bool) -> None:
        """The checks that a store and a pass make anyway then fail too, and need no test of `stale`."""
        current = {"stale": False, "writable": Table, "clocked": self._code.vm}
        self._globals.update(_STALE if is_stale else current)

    def _write_function(self, w: StatementWriter) -> None:
        code, out = self._code, w.out
        out.begin(1)
        if self.is_entry:
            if code.tree.is_vararg:
                out.declared(code.listing.varargs_slot)
            for variable in entries.initial_locals(code.tree):
                slot = FIRST_LOCAL + variable.slot
                if variable not in code.tree.parameters:
                    w.declare(variable, out.constant(None))
                    continue
                out.declared(slot)
                if variable.captured:
                    w.declare(variable, out.read(slot))
        w.statements(code.tree.body)
        if out.state.reachable:
            ending = code.operations[-1]
            assert type(ending.node) is ast.Return
            w.leave_function(ending, ending.node)

    def _direct_head(self) -> list[str]:
        count = len(self._code.tree.parameters)
        names = [f"v{FIRST_LOCAL + n}" if n < count else f"_{n}" for n in range(calls.DIRECT_ARGUMENTS)]
        return [
            f"def unit(fn, parent, {', '.join([f'{name}=None' for name in names])}):",
            *self._entering("", f"code.unfused(fn, parent, {', '.join(names)})"),
        ]

    def _entering(self, or_else: str, unfused: str) -> list[str]:
        ticking = [" for _ in vm.ticks: break", f" else: return {unfused}"] * self._code.vm.clock.is_running
        return [f" if parent[3] >= vm.fused_depth{or_else}: return {unfused}", *ticking]

    def _tuple_head(self) -> list[str]:
        code, count = self._code, len(self._code.tree.parameters)
        weighs = f"parent[3] >= {entries.WEIGHED_DEPTH} and len(given) >= {count + entries.VARARGS_PER_LEVEL}"
        head = [
            "def unit(fn, parent, given):",
            *self._entering(f" or {weighs}", "code.unfused_apply(fn, parent, given)"),
        ]
        names = [f"v{FIRST_LOCAL + n}" for n in range(count)]
        if names:
            each = "; ".join([f"{name} = given[{n}]" for n, name in enumerate(names)])
            head.append(f" if len(given) >= {count}: {each}")
            head.append(f" else: {', '.join(names)}, = given + {(None,) * count}[len(given):]")
        return (
            head
            + [f" v{code.listing.varargs_slot} = given{f'[{count}:]' * bool(count)}"] * code.tree.is_vararg
        )

    def _wrapped(self, body: list[Line]) -> list[Line]:
        if self.is_entry:
            head = self._tuple_head() if self.takes_tuple else self._direct_head()
            tail = " return finish(code, f, resume(f, pc))"
        else:
            # Any variable that the text names may be one from before the unit.
            used = sorted({int(n) for line in body for n in re.findall(r"\bv(\d+)\b", line.text)})
            used = sorted({*used, *[slot for line in body if line.exit for slot in line.exit.dirty]})
            head = ["def unit(f):", "; ".join([" fn = f[0]", *[f"v{slot} = f[{slot}]" for slot in used]])]
            tail = " return resume(f, pc)"
        before, after = [*head, " try:"], [" except MISSES as miss: f, pc = leave(miss, locals())", tail]
        inner = [Line(depth + 2, text, exit, held) for depth, text, exit, held in body]
        return [
            *[Line(0, text, None, ()) for text in before],
            *inner,
            *[Line(0, text, None, ()) for text in after],
        ]

    def _leave(self, miss: Exception, variables: dict[str, Any]) -> tuple[Frame, int]:
        assert miss.__traceback__ is not None
        exit: Exit | None = self._exits.get(miss.__traceback__.tb_lineno)
        if exit is None:  # not ours: it comes from something that the unit called
            raise miss
        if exit.framed:
            frame: Frame = variables["f"]
        else:
            parent = variables["parent"]
            frame = [variables["fn"], None, parent, parent[3] + 1]
            frame += [None] * (self._code.listing.frame_size - len(frame))
        for slot in exit.dirty:
            frame[slot] = variables[f"v{slot}"]
        self._code.vm.countdown += exit.unspent
        if exit.paid is not None and self._code.vm.clock.is_running:
            self._code.vm.clock.refund()
        if exit.paid:
            collector = self._code.vm.collector
            collector.credit += 1
            collector.allocating_passes -= exit.paid == "surely"
        if exit.is_miss:
            self._on_miss(self, exit.operation)
        return frame, exit.operation


def _write_loop(w: StatementWriter, again: Operation) -> None:
    node = again.repeats
    assert isinstance(node, ast.For | ast.While | ast.Repeat)
    loops.write(w, node, is_under_way=True)
    if w.out.state.reachable:
        w.out.spill()
        w.out.emit(f"return {again.next if isinstance(node, ast.Repeat) else again.other}")
