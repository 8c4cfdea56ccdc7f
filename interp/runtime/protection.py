"""Protected calls, message handlers and to-be-closed variables."""

from __future__ import annotations

import sys
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, Final

from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import Frame
from interp.runtime.values import Results, Value, Values, first, is_function

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

CATCHABLE: Final = (LuaError, MemoryError, RecursionError)
# Real Lua nests the calls of a handler that keeps failing, until they overflow and then a little longer.
_HANDLER_OVERFLOW: Final = 196
_HANDLER_ATTEMPTS: Final = 216


def protected_call(
    vm: Machine,
    function: Value,
    arguments: Values,
    kind: str,
    handler: Callable[[Value], Value] | None = None,
    yieldable: bool = False,
) -> Results | LuaError:
    """Gives the results, or the error, whose `result` is what the handler made of it."""
    frame, nesting, pending = vm.frame, vm.nesting, len(vm.thread.closing)
    try:
        return vm.call_yieldable(function, arguments) if yieldable else vm.call(function, *arguments)
    except CATCHABLE as raised:
        error = raised.with_traceback(None)
    catcher = Catcher(kind, frame, handler)
    error = handle(vm, error, catcher, nesting)
    vm.frame, vm.nesting = frame, nesting
    for probe in vm.probes.active():
        probe.on_catch(error, catcher)
    if len(vm.thread.closing) > pending:
        return close_protected(vm, pending, error, catcher, yieldable)
    return error


def current_handler() -> Callable[[Value], Value] | None:
    """That of the running thread's innermost protected call. Read off Python's stack, to keep calls cheap."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not protected_call.__code__:
        frame = frame.f_back
    return None if frame is None else frame.f_locals["handler"]


def lua_handler(vm: Machine, function: Value) -> Callable[[Value], Value]:
    """Makes a message handler of a Lua value."""

    def call(value: Value) -> Value:
        if not is_function(function) and not vm.dialect.names_any_callee:
            raise vm.faults.in_handler()
        return first(vm.call(function, value))

    return call


def handle(vm: Machine, raised: Exception, catcher: Catcher, nesting: int) -> LuaError:
    """Tells the probes and runs the message handler, on top of the frames that raised."""
    error = _reported(vm, raised, catcher)
    if catcher.handler is not None:
        vm.handling += 1
        try:
            error = _run_handler(vm, error, catcher, catcher.handler, nesting)
        finally:
            vm.handling -= 1
    if error.result is None and vm.dialect.nil_error_has_text:
        error.result = "<no error object>"
    return error


def _run_handler(
    vm: Machine, error: LuaError, catcher: Catcher, handler: Callable[[Value], Value], nesting: int
) -> LuaError:
    for attempt in range(_HANDLER_ATTEMPTS):
        if error.skips_handler:
            return error
        if attempt == _HANDLER_OVERFLOW:
            error = _reported(vm, LuaError("C stack overflow"), catcher)
        vm.frame, vm.nesting = error.frame, nesting
        try:
            error.result = handler(error.value)
            return error
        except CATCHABLE as raised:  # goes to the same handler, as in Lua
            again = raised.with_traceback(None)
        error = _reported(vm, again, catcher)
    error.result = vm.faults.in_handler().value
    return error


def _reported(vm: Machine, raised: Exception, catcher: Catcher) -> LuaError:
    if isinstance(raised, LuaError):
        error = raised
    else:
        error = vm.faults.memory() if isinstance(raised, MemoryError) else vm.faults.runtime("stack overflow")
    error.frame, error.thread = vm.frame, vm.thread
    for probe in vm.probes.active():
        vm.frame = error.frame
        probe.on_error(error, catcher)
    return error


def mark_for_closing(vm: Machine, frame: Frame, site: object, slot: int, name: str, value: Value) -> None:
    if value is not None and value is not False:
        if vm.metafield(value, "__close") is None:
            raise vm.at(frame, site).faults.runtime(f"variable '{name}' got a non-closable value")
        vm.thread.closing.append((frame, slot, value))


def close_scope(vm: Machine, frame: Frame, site: object, slot: int) -> None:
    """Closes the frame's pending variables from `slot` up, as their scope ends without an error."""
    closing = vm.thread.closing
    while closing and closing[-1][0] is frame and closing[-1][1] >= slot:
        value = closing.pop()[2]
        vm.call_metamethod(frame, site, vm.metafield(value, "__close"), *_close_arguments(vm, value, None))


def _close_arguments(vm: Machine, value: Value, error: LuaError | None) -> Values:
    if error is not None:
        return value, error.result
    return (value, None) if vm.dialect.close_gets_nil_without_error else (value,)


def close_protected(
    vm: Machine, keep: int, error: LuaError | None, catcher: Catcher, yieldable: bool = False
) -> LuaError | None:
    """Closes all but the first `keep` pending variables of the running thread. Gives the last error."""
    closing = vm.thread.closing
    while len(closing) > keep:
        value = closing.pop()[2]
        arguments = _close_arguments(vm, value, error)
        method = vm.metafield(value, "__close")
        outcome = protected_call(vm, method, arguments, catcher.kind, catcher.handler, yieldable)
        if isinstance(outcome, LuaError):
            error = outcome
    return error
