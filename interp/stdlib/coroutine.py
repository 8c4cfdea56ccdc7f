"""The coroutine library.

Python's own work around a switch costs more than the switch. So `resume` and `yield` do the scheduler's usual
case in line.
"""

from __future__ import annotations

from collections.abc import Callable
from types import MethodType

from interp.runtime.coroutines import NESTING_MASK, RESUME_LIMIT, Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.faults import position
from interp.runtime.frames import frame_at
from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Builtin, Function, Results, Value, Values


def open_library(vm: Machine) -> None:
    traits, check, scheduler, probes = vm.dialect.base, vm.check, vm.coroutines, vm.probes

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

    def resume_slowly(thread: Value, arguments: Values, is_wrapped: bool) -> Values:
        is_suspended = check_thread(thread).status == "suspended"
        outcome = scheduler.resume(thread, arguments) if is_suspended else refusal(thread)
        return results_of(thread, outcome, is_wrapped)

    def results_of(thread: Coroutine, outcome: Values | LuaError, is_wrapped: bool) -> Values:
        if not isinstance(outcome, LuaError):
            return outcome if is_wrapped else (True, *outcome)
        if is_wrapped:
            raise passed_on(thread, outcome)
        return False, outcome.result

    def resuming(before: Values) -> Callable[..., Results]:
        """`before` goes in front of what the thread yields. A wrapped one has nothing there."""

        def resume(thread: Value = MISSING, *arguments: Value) -> Results:
            machine = vm
            nesting = machine.nesting
            if (
                thread.__class__ is not Coroutine
                or thread.status != "suspended"
                or thread.greenlet is None
                or nesting & NESTING_MASK >= RESUME_LIMIT
                or probes.watch_switches
            ):
                return resume_slowly(thread, arguments, not before)
            me = thread.resumer = machine.thread
            me.frame = frame = machine.frame
            me.status = "normal"
            thread.status = "running"
            current = scheduler.current
            thread.caller = current()
            machine.thread = thread  # its `yield` puts back its own nesting
            machine.frame = thread.frame
            try:
                outcome = thread.greenlet.switch(arguments)
            except BaseException:
                scheduler.torn_down(thread, me, nesting)
                raise
            thread.frame = machine.frame
            thread.caller = None
            machine.thread = me
            machine.frame = frame
            machine.nesting = nesting
            if outcome.__class__ is list or probes.watch_switches:
                return results_of(thread, scheduler.came_back(thread, me, outcome), not before)
            me.status = "running"
            thread.status = "suspended"
            thread.resumer = None
            return before + outcome

        return resume

    resume_wrapped = resuming(())

    def wrap(function: Value = MISSING, *_: Value) -> Builtin:
        thread = create(function)
        thread.wrapped = True
        return vm.builtin("coroutine.wrap()", MethodType(resume_wrapped, thread), holds=(thread,))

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

    def refuse_yield() -> LuaError:
        fail = vm.error if traits.bad_yield_blames_caller else vm.faults.runtime
        return fail(traits.outside_message if vm.thread is vm.main_thread else traits.boundary_message)

    def yield_(*values: Value) -> Results:
        nesting = vm.nesting
        thread = vm.thread
        caller = thread.caller
        if nesting > NESTING_MASK or caller is None:
            raise refuse_yield()
        thread.yields += 1
        passed = [values]
        del thread, values  # the program may drop them while this waits
        arguments = caller.switch(passed.pop())
        vm.nesting = nesting
        return arguments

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
        "resume": resuming((True,)),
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
    scheduler.yield_function = vm.library("coroutine", functions).get("yield")
