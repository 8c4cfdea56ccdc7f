"""Closures for calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from interp.engine.sites import is_open, method_lookup
from interp.runtime.access import index
from interp.runtime.calls import CALLABLES, apply
from interp.runtime.frames import Frame
from interp.runtime.table import Table
from interp.runtime.values import Results, Value, Values
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.expressions import Expressions, Node

Prepare = Callable[[Frame], tuple[Value, Values]]


def call(build: Expressions, node: ast.Call, single: bool) -> Node:
    """With `single` the closure gives exactly one value."""
    arguments = node.arguments
    if len(arguments) > 3 or (arguments and is_open(arguments[-1])):
        return general_call(node, callee_and_arguments(build, node), single)
    return (_function_call if node.method is None else _method_call)(build, node, single)


def _arguments(build: Expressions, node: ast.Call) -> list[Any]:
    """The closure and the slot of each of three."""
    parts: list[Any] = []
    for argument in node.arguments:
        parts += build.value(argument), build.slot(argument)
    return parts + [0] * (6 - len(parts))


def _function_call(build: Expressions, node: ast.Call, single: bool) -> Node:
    callee, upvalue, count = build.value(node.callee), build.upvalue(node.callee), len(node.arguments)
    first, i, second, j, third, k = _arguments(build, node)

    def direct(f: Frame) -> Results:
        function = callee(f) if upvalue < 0 else f[0].upvalues[upvalue].value
        if count:
            a = f[i] if i else first(f)
            if count > 1:
                b = f[j] if j else second(f)
                if count > 2:
                    c = f[k] if k else third(f)
        f[1] = node
        try:
            enter = function.code.call
        except AttributeError:
            enter = CALLABLES.call
        if count == 1:
            r = enter(function, f, a)
        elif count == 2:
            r = enter(function, f, a, b)
        else:
            r = enter(function, f, a, b, c) if count else enter(function, f)
        return (r[0] if r else None) if single and type(r) is tuple else r

    return direct


def _method_call(build: Expressions, node: ast.Call, single: bool) -> Node:
    receiver, slot, count = build.receiver(node), build.slot(node.callee), len(node.arguments)
    first, i, second, j, third, k = _arguments(build, node)
    lookup = method_lookup(node)
    name = node.method and node.method.value

    def direct(f: Frame) -> Results:
        this = f[slot] if slot else receiver(f)
        function = this.hash.get(name) if type(this) is Table else None
        if function is None:
            function = index(f, lookup, this, name)
        if count:
            a = f[i] if i else first(f)
            if count > 1:
                b = f[j] if j else second(f)
                if count > 2:
                    c = f[k] if k else third(f)
        f[1] = node
        try:
            enter = function.code.call
        except AttributeError:
            enter = CALLABLES.call
        if count == 0:
            r = enter(function, f, this)
        elif count == 1:
            r = enter(function, f, this, a)
        else:
            r = enter(function, f, this, a, b) if count == 2 else enter(function, f, this, a, b, c)
        return (r[0] if r else None) if single and type(r) is tuple else r

    return direct


def general_call(node: ast.Call, prepare: Prepare, single: bool) -> Node:
    def general(f: Frame) -> Results:
        function, arguments = prepare(f)
        f[1] = node
        r = apply(function, f, arguments)
        return (r[0] if r else None) if single and type(r) is tuple else r

    return general


def callee_and_arguments(
    build: Expressions, node: ast.Call, given: Callable[[Frame], Values] | None = None
) -> Prepare:
    """`given` stands in for the usual closure of the arguments."""
    callee = build.value(node.callee) if node.method is None else build.receiver(node)
    arguments = given or build.values(node.arguments)
    if node.method is None:

        def of_function(f: Frame) -> tuple[Value, Values]:
            function = callee(f)
            return function, arguments(f)

        return of_function
    lookup, name = method_lookup(node), node.method.value

    def of_method(f: Frame) -> tuple[Value, Values]:
        this = callee(f)
        function = index(f, lookup, this, name)
        return function, (this, *arguments(f))

    return of_method
