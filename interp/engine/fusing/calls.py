"""Writes calls."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.fusing import access, intrinsics
from interp.engine.fusing.operands import CallResults, Operand, kind_of
from interp.engine.fusing.profile import Feedback
from interp.engine.fusing.state import CALLED
from interp.engine.sites import method_lookup
from interp.runtime.calls import DIRECT_ARGUMENTS
from interp.runtime.coroutines import NESTING_MASK
from interp.runtime.values import MISSING, Builtin, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter, Operands

_NESTED_TAIL_CALLS: Final = 4  # so many in a row take Python's stack, before one goes back to the trampoline


def _seen(w: ExpressionWriter, node: ast.Call) -> Feedback:
    return w.profile.of(method_lookup(node) if node.method else node.callee)


def _is_followed(w: ExpressionWriter, node: ast.Call) -> bool:
    """Whether a probe follows the one builtin that the callee has been."""
    builtin = _seen(w, node).builtin
    return type(builtin) is Builtin and w.guards.is_followed(builtin)


def _prepare(w: ExpressionWriter, node: ast.Call) -> tuple[Operand, Operands, intrinsics.Intrinsic | None]:
    """The callee and the arguments. An intrinsic comes with them if that is what the callee has been."""
    out, seen, this = w.out, _seen(w, node), []
    builtin = seen.builtin if seen.types == {Builtin} and seen.builtin is not MISSING else None
    intrinsic = None if _is_followed(w, node) else intrinsics.find(builtin)
    callee = out.named(w.value(node.callee))
    if node.method is not None:
        this = [callee]
        callee = access.look_up(w, method_lookup(node), callee, out.constant(node.method.value), False)
        if seen.found == {"string"} and out.speculates:  # the look-up has checked it
            this = [out.check(this[0], str)]
        w.hold(len(out.held), callee)
    callee = callee.called(callee.text)
    callee.hint, callee.constant = kind_of(seen.types), builtin or MISSING
    if out.speculates and (builtin is not None and intrinsic is not None):
        out.miss_if(f"{callee} is not {out.data(builtin)}")
        callee.kind = Builtin
    fixed, rest = w.values(node.arguments, typed=intrinsic is not None)
    return callee, ([*this, *fixed], rest), intrinsic


def call(w: ExpressionWriter, node: ast.Call, is_single: bool) -> Operands:
    mark = len(w.out.held)
    return _call(w, node, mark, *_prepare(w, node), is_single)


def _call(
    w: ExpressionWriter,
    node: ast.Call,
    mark: int,
    callee: Operand,
    arguments: Operands,
    intrinsic: intrinsics.Intrinsic | None,
    is_single: bool = False,
) -> Operands:
    out = w.out
    if intrinsic is not None:
        arguments = [each if each.source else out.named(each) for each in arguments[0]], arguments[1]
        write = intrinsic(intrinsics.CallSite(w, node, *arguments, is_single))
        if write is not None:

            def quick() -> Operands:
                if out.state.phase == CALLED:  # a probe may have begun to follow it
                    out.miss_if("stale")
                if callee.kind is not Builtin:
                    out.miss_if(f"{callee} is not {out.data(callee.constant)}")
                return write()

            if out.speculates and callee.kind is Builtin:
                return quick()
            out.commit()
            results = out.attempt(
                lambda: Operand(w.as_results(quick())), lambda: _enter(w, node, mark, callee, arguments)
            )
            return [], Operand(results.text, CallResults)
    if callee.likely is Builtin and not _is_followed(w, node):
        return [], _run_builtin(w, node, mark, callee, arguments)
    return [], out.let(_enter(w, node, mark, callee, arguments), CallResults)


def _enter(w: ExpressionWriter, node: ast.Call, mark: int, callee: Operand, arguments: Operands) -> str:
    """Gets everything ready for a call of anything, and gives its text."""
    out, code = w.out, w.out.fresh()
    finds = f"{code} = {callee}.code{_way_in(arguments)}"
    if out.speculates and callee.likely is Function:
        out.emit(finds)
        out.commit(node)
    else:
        out.commit(node)
        out.emit(f"try: {finds}")
        out.emit(f"except AttributeError: {code} = CALLABLES{_way_in(arguments)}")
    del out.held[mark:]  # the callee may let go of its arguments
    return _invocation(w, code, f"{callee}, f", arguments)


def _way_in(arguments: Operands) -> str:
    """The attribute of a function's code, unless that depends on a call's results."""
    fixed, rest = arguments
    if rest is not None and rest.kind is CallResults and len(fixed) < DIRECT_ARGUMENTS:
        return ""
    return ".call" if rest is None and len(fixed) <= DIRECT_ARGUMENTS else ".apply"


def _invocation(w: ExpressionWriter, code: str, head: str, arguments: Operands) -> str:
    """`code` has followed the `_way_in`, and `head` is the callee and its caller's frame."""
    (fixed, rest), way = arguments, _way_in(arguments)
    if way == ".apply":
        return f"{code}({head}, {w.as_tuple(arguments)})"
    listed = "".join([f", {each}" for each in fixed])
    if rest is None:
        return f"{code}({head}{listed})"
    spread = w.as_tuple((fixed, Operand(rest.text, tuple)))
    return f"{code}.apply({head}, {spread}) if type({rest}) is tuple else {code}.call({head}{listed}, {rest})"


def _run_builtin(
    w: ExpressionWriter, node: ast.Call, mark: int, callee: Operand, arguments: Operands
) -> Operand:
    """Does in line what `runtime.calls.Natives` does while no probe follows the builtin."""
    out, (fixed, rest), guard = w.out, arguments, w.guards.any_builtin(callee)
    listed = "".join([f"{each}, " for each in fixed])

    def run(function: str) -> Operand:
        out.emit(f"vm.frame = [{callee}, None, f, f[3]]")
        text = f"{function}({listed}{f'*{rest}' if rest else ''})"
        if rest is not None and rest.kind is CallResults:
            text += f" if type({rest}) is tuple else {function}({listed}{rest})"
        if rest is None and callee.constant is w.vm.coroutines.yield_function:
            results = _yield(w, function, f"({listed})", text)
        else:
            results = out.let(text, CallResults)
        if not w.dialect.has_integers:
            out.emit(
                f"if type({results}) is int or type({results}) is tuple: {results} = as_floats({results})"
            )
        return results

    if out.speculates:
        function = out.let(f"{callee}.run")
        out.give_way_if(guard)
        out.commit(node)
        del out.held[mark:]
        return run(function.text)
    out.commit(node)
    del out.held[mark:]
    with out.block(f"if type({callee}) is Builtin and not stale" + f" and not {guard}" * bool(guard) + ":"):
        results = run(f"{callee}.run")
    out.emit(f"else: {results} = apply({callee}, f, {w.as_tuple(arguments)})")
    return results


def _yield(w: ExpressionWriter, function: str, values: str, call: str) -> Operand:
    """Does in line what `Scheduler.suspend` does. Whatever else there may be to do is left to the call."""
    out = w.out
    nesting, caller = out.let("vm.nesting"), out.let("vm.thread.caller")
    is_yield = f"{function} is {out.data(w.vm.coroutines.yield_function.run)}"
    with out.block(f"if {is_yield} and {nesting} <= {NESTING_MASK} and {caller} is not None:"):
        out.emit("vm.thread.yields += 1")
        results = out.let(f"{caller}.switch({values})", CallResults)
        out.emit(f"vm.nesting = {nesting}")
    out.emit(f"else: {results} = {call}")
    return results


def tail_call(w: ExpressionWriter, node: ast.Call, owns_frame: bool) -> tuple[str, bool]:
    """Gives the text of the results, and whether the frame is surely gone by then.

    A unit that `owns_frame` does in line what `runtime.calls.tail_call` does.
    """
    out, mark = w.out, len(w.out.held)
    callee, arguments, intrinsic = _prepare(w, node)
    if callee.likely is Builtin and (callee.kind is Builtin or out.speculates):
        callee = out.check(callee, Builtin)
        return w.as_results(_call(w, node, mark, callee, arguments, intrinsic)), False
    fixed, rest = [out.named(each) for each in arguments[0]], arguments[1]
    packed = w.as_tuple((fixed, rest))

    def in_line() -> str:
        marker = out.fresh()
        following = "None, parent[1] + 1, parent[2], parent[3]"
        out.emit(f"if parent[0] is not None: {marker} = [None, 1, parent, parent[3]]")
        out.emit(f"elif parent[1] & {_NESTED_TAIL_CALLS - 1}: {marker} = [{following}]")
        out.emit(f"else: return [{following}, {callee}, {packed}]")
        code = out.let(f"{callee}.code{_way_in(arguments)}")
        results = out.let(_invocation(w, code.text, f"{callee}, {marker}", (fixed, rest)))
        return f"{results} if type({results}) is not list or parent[0] is None else bounce({results})"

    if owns_frame and callee.likely is Function and out.speculates:
        out.check(callee, Function)
        out.change()
        out.held.clear()
        return in_line(), True
    out.commit()
    out.held.clear()
    if owns_frame and callee.likely is Function and out.state.phase == CALLED:
        with out.block(f"if type({callee}) is Function and not stale:"):
            out.emit(f"return {in_line()}")
    return out.let(f"tail_call(f, {out.data(node)}, {callee}, {packed})").text, False
