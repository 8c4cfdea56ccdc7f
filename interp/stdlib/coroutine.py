"""The coroutine library."""

from __future__ import annotations

from collections.abc import Callable

from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.faults import position
from interp.runtime.frames import frame_at
from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Builtin, Function, Results, Value, Values


def open_library(vm: Machine) -> None:
    traits, check, scheduler = vm.dialect.base, vm.check, vm.coroutines

    def check_thread(value: Value) -> Coroutine:
        if type(value) is Coroutine:
            return value
        if traits.names_unexpected_types:
            raise check.expected("thread", value, 1)
        raise check.fail(1, f"{traits.thread_word} expected")

    def refusal(thread: Coroutine) -> LuaError:
        named = thread.status == "dead" or traits.resume_names_the_status
        return LuaError(f"cannot resume {thread.status if named else traits.busy_status} coroutine")

    def create(function: Value = MISSING, *_: Value) -> Coroutine:
        if traits.coroutines_need_lua_functions and type(function) is not Function:
            raise check.fail(1, "Lua function expected")
        return scheduler.create(check.function(function, 1))

    def resume(thread: Value = MISSING, *arguments: Value) -> Values:
        if type(thread) is not Coroutine:
            check_thread(thread)
        outcome = scheduler.resume(thread, arguments) if thread.status == "suspended" else refusal(thread)
        return (False, outcome.result) if isinstance(outcome, LuaError) else (True, *outcome)

    def wrap(function: Value = MISSING, *_: Value) -> Builtin:
        thread = create(function)
        thread.wrapped = True

        def resume_wrapped(*arguments: Value) -> Results:
            outcome = scheduler.resume(thread, arguments) if thread.status == "suspended" else refusal(thread)
            if isinstance(outcome, LuaError):
                raise passed_on(thread, outcome)
            return outcome[0] if len(outcome) == 1 else outcome

        return vm.builtin("coroutine.wrap()", resume_wrapped, holds=(thread,))

    def passed_on(thread: Coroutine, error: LuaError) -> LuaError:
        died = thread.error is error
        if died and traits.has_close:
            error = scheduler.close(thread) or error
        caller = frame_at(vm.frame, 1, vm.dialect.tail_calls_are_levels)
        text: Value = vm.as_string(error.result) if traits.wrap_positions_numbers else error.result
        bare = type(text) is not str or (error.skips_handler and traits.has_close)
        raised = LuaError(error.result if bare else position(caller) + text)
        raised.blamed, raised.origin = caller, error if died else None
        return raised

    def yield_(*values: Value) -> Results:
        if not scheduler.is_yieldable():
            outside = vm.thread is vm.main_thread
            fail = vm.error if traits.bad_yield_blames_caller else vm.faults.runtime
            raise fail(traits.outside_message if outside else traits.boundary_message)
        return scheduler.suspend(values)

    def status(thread: Value = MISSING, *_: Value) -> str:
        word = check_thread(thread).status
        return "suspended" if word == "normal" and not traits.has_normal_status else word

    def running(*_: Value) -> Results:
        is_main = vm.thread is vm.main_thread
        if traits.running_knows_main:
            return vm.thread, is_main
        return None if is_main else vm.thread

    def isyieldable(thread: Value = MISSING, *_: Value) -> bool:
        if thread is MISSING or not traits.isyieldable_takes_a_thread or check_thread(thread) is vm.thread:
            return scheduler.is_yieldable()
        return thread is not vm.main_thread

    def close(thread: Value = MISSING, *_: Value) -> Results:
        closes_itself = traits.coroutines_close_themselves
        thread = vm.thread if thread is MISSING and closes_itself else check_thread(thread)
        if thread.status == "normal" or (thread.status == "running" and not closes_itself):
            raise vm.error(f"cannot close a {thread.status} coroutine")
        if thread is vm.main_thread:
            raise vm.error("cannot close main thread")
        error = scheduler.close(thread)
        return True if error is None else (False, error.result)

    functions: dict[str, Callable[..., Results]] = {
        "create": create,
        "resume": resume,
        "wrap": wrap,
        "yield": yield_,
        "status": status,
    }
    if traits.has_running:
        functions["running"] = running
    if traits.has_isyieldable:
        functions["isyieldable"] = isyieldable
    if traits.has_close:
        functions["close"] = close
    vm.library("coroutine", functions)
