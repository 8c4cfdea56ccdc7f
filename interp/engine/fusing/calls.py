"""Writes calls."""

from __future__ import annotations

from typing import TYPE_CHECKING

from interp.engine.fusing import access, intrinsics
from interp.engine.fusing.operands import CallResults, Operand, kind_of
from interp.engine.fusing.profile import Feedback
from interp.engine.fusing.writer import CALLED
from interp.engine.sites import method_lookup
from interp.runtime.calls import DIRECT_ARGUMENTS
from interp.runtime.values import MISSING, Builtin, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter, Operands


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
            this[0].kind = str
        w.hold(len(out.held), callee)
    callee = callee.called(callee.text)
    callee.hint, callee.constant = kind_of(seen.types), builtin or MISSING
    if out.speculates and (builtin is not None and intrinsic is not None):
        out.miss_if(f"{callee} is not {out.data(builtin)}")
        callee.kind = Builtin
    fixed, rest = w.values(node.arguments, typed=intrinsic is not None)
    return callee, ([*this, *fixed], rest), intrinsic


def call(w: ExpressionWriter, node: ast.Call) -> Operands:
    mark = len(w.out.held)
    return _call(w, node, mark, *_prepare(w, node))


def _call(
    w: ExpressionWriter,
    node: ast.Call,
    mark: int,
    callee: Operand,
    arguments: Operands,
    intrinsic: intrinsics.Intrinsic | None,
) -> Operands:
    out = w.out
    if intrinsic is not None:
        arguments = [out.named(each) for each in arguments[0]], arguments[1]
        write = intrinsic(intrinsics.CallSite(w, node, *arguments))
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
    return [], out.let(_enter(w, node, mark, callee, arguments), CallResults)


def _enter(w: ExpressionWriter, node: ast.Call, mark: int, callee: Operand, arguments: Operands) -> str:
    """Gets everything ready, and gives the text of the call."""
    out, (fixed, rest) = w.out, arguments
    is_direct = rest is None and len(fixed) <= DIRECT_ARGUMENTS
    listed = "".join([f", {each}" for each in fixed])
    if out.speculates and callee.likely is Builtin and rest is None and not _is_followed(w, node):
        run = out.let(f"{callee}.run")
        out.give_way_if(w.guards.any_builtin(callee))
        out.commit()
        out.emit(f"f[1] = {out.data(node)}; vm.frame = [{callee}, None, f, f[3]]")
        text = f"{run}({listed[2:]})"
        if not w.dialect.has_integers:
            text = f"as_floats({run}) if type({run} := {text}) is int or type({run}) is tuple else {run}"
    else:
        way, code = "call" if is_direct else "apply", out.fresh()
        finds = f"{code} = {callee}.code" + f".{way}" * (rest is None)
        if out.speculates and callee.likely is Function:
            out.emit(finds)
            out.commit()
        else:
            out.commit()
            out.emit(f"try: {finds}")
            out.emit(f"except AttributeError: {code} = CALLABLES" + f".{way}" * (rest is None))
        out.emit(f"f[1] = {out.data(node)}")
        if rest is None:
            text = (
                f"{code}({callee}, f{listed})"
                if is_direct
                else f"{code}({callee}, f, {w.as_tuple(arguments)})"
            )
        elif rest.kind is CallResults and len(fixed) < DIRECT_ARGUMENTS:
            spread = w.as_tuple((fixed, Operand(rest.text, tuple)))
            text = f"{code}.apply({callee}, f, {spread}) if type({rest}) is tuple else "
            text += f"{code}.call({callee}, f{listed}, {rest})"
        else:
            text = f"{code}.apply({callee}, f, {w.as_tuple(arguments)})"
    del out.held[mark:]  # the callee may let go of its arguments
    return text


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
        pending = f"[None, parent[1] + 1, parent[2], parent[3], {callee}, {packed}]"
        out.emit(f"if parent[0] is None: return {pending}")
        is_direct = rest is None and len(fixed) <= DIRECT_ARGUMENTS
        enter = out.let(f"{callee}.code.{'call' if is_direct else 'apply'}")
        listed = "".join([f", {each}" for each in fixed]) if is_direct else f", {packed}"
        results = out.let(f"{enter}({callee}, [None, 1, parent, parent[3]]{listed})")
        return f"{results} if type({results}) is not list else bounce({results})"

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
