"""The two ways into a Lua function (see `interp.runtime.calls`): they make the frame and run its steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from interp.runtime.calls import DIRECT_ARGUMENTS
from interp.runtime.frames import FIRST_LOCAL, REPLACED, RESULT, SITE, Frame
from interp.runtime.table import new_list
from interp.runtime.values import Function, Results, Value, Values, as_tuple
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

Apply = Callable[[Function, Frame, Values], Results]

# Varargs count towards the depth, or a recursion that grows them would fill the memory before it overflowed.
VARARGS_PER_LEVEL: Final = 5
WEIGHED_DEPTH: Final = 200  # from where they count


def initial_locals(tree: ast.Function) -> list[ast.Variable]:
    """The parameters, and the local that some dialects add after `...`, which may just hold nil."""
    count = len(tree.parameters)
    added = [v for v in tree.locals[count : count + 1] if tree.is_vararg and v.start <= tree.body.start]
    return tree.parameters + added


def build(code: Prototype) -> tuple[Callable[..., Results], Apply]:
    vm, tree, steps = code.vm, code.tree, code.steps
    limit, size = vm.dialect.call_depth_limit, code.listing.frame_size
    count, followers = len(tree.parameters), code.followers
    captured = [
        FIRST_LOCAL + v.slot for v in initial_locals(tree) if v.captured and v is not tree.vararg_table
    ]
    clock = vm.clock if vm.clock.is_running else None
    has_prologue = bool(captured or clock)
    padding = (None,) * (size - FIRST_LOCAL)
    rest, beyond_direct = padding[count:], padding[DIRECT_ARGUMENTS:]
    keep_varargs = _varargs_keeper(code) if tree.is_vararg else None

    def apply(function: Function, parent: Frame, arguments: Values) -> Results:
        fixed = arguments if len(arguments) == count else (arguments[:count] + padding[:count])[:count]
        f: Frame = [function, None, parent, parent[3] + 1, None, *fixed, *rest]
        if keep_varargs is not None:
            keep_varargs(f, arguments[count:])
        if f[3] > limit:
            vm.overflow(parent, f[3])
        for slot in captured:
            f[slot] = vm.new_cell(f[slot])
        if clock and next(vm.ticks, True):
            clock.ring(f, None)
        for probe in followers:
            if probe.enabled:
                vm.frame = f
                probe.on_call(f, arguments)
        pc = 1
        while pc:
            pc = steps[pc](f)
        if code.followers:
            report_return(code, f)
        return f[4]

    def call(
        function: Function,
        parent: Frame,
        a: Value = None,
        b: Value = None,
        c: Value = None,
        d: Value = None,
        e: Value = None,
    ) -> Results:
        depth = parent[3] + 1
        if depth > limit:
            vm.overflow(parent, depth)
        # Surplus arguments land in the slots of locals, which their declarations overwrite.
        f = [function, None, parent, depth, None, a, b, c, d, e]
        if beyond_direct:
            f += beyond_direct
        if has_prologue:
            for slot in captured:
                f[slot] = vm.new_cell(f[slot])
            if clock and next(vm.ticks, True):
                clock.ring(f, None)
        pc = 1
        while pc:
            pc = steps[pc](f)
        if code.followers:
            report_return(code, f)
        return f[4]

    if followers or tree.is_vararg:
        return lambda function, parent, *arguments: apply(function, parent, arguments), apply
    return call, apply


def _varargs_keeper(code: Prototype) -> Callable[[Frame, Values], None]:
    vm, variable, slot = code.vm, code.tree.vararg_table, code.listing.varargs_slot

    def keep(f: Frame, varargs: Values) -> None:
        f[slot] = varargs
        f[3] += len(varargs) // VARARGS_PER_LEVEL if f[3] > WEIGHED_DEPTH else 0
        if variable is not None:
            table = new_list(varargs, vm.layouts.origin(len(varargs), 1))
            table.hash["n"] = vm.number(len(varargs))
            f[FIRST_LOCAL + variable.slot] = vm.new_cell(table) if variable.captured else table

    return keep


def report_return(code: Prototype, frame: Frame) -> None:
    if frame[SITE] is not REPLACED:
        for probe in code.followers:
            if probe.enabled:
                code.vm.frame = frame
                probe.on_return(frame, as_tuple(frame[RESULT]))


def apply_by_call(call: Callable[..., Results]) -> Apply:
    """For a function that has no use for more arguments than `call` takes."""
    padding = (None,) * DIRECT_ARGUMENTS

    def apply(function: Function, parent: Frame, arguments: Values) -> Results:
        if len(arguments) == 1:
            return call(function, parent, arguments[0])
        if len(arguments) == 2:
            return call(function, parent, arguments[0], arguments[1])
        if len(arguments) == 3:
            return call(function, parent, arguments[0], arguments[1], arguments[2])
        if not arguments:
            return call(function, parent)
        a, b, c, d, e = (arguments + padding)[:DIRECT_ARGUMENTS]
        return call(function, parent, a, b, c, d, e)

    return apply


def finish(code: Prototype, f: Frame, pc: int) -> Results:
    """Runs the rest of a call that fused code began."""
    steps = code.steps
    while pc:
        pc = steps[pc](f)
    if code.followers:
        report_return(code, f)
    return f[4]


def return_late(f: Frame, site: object, results: Results) -> Results:
    """For fused code whose probes changed during its `return` statement."""
    f[SITE], f[RESULT] = site, results
    return finish(f[0].code, f, 0)
