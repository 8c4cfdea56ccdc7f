"""Runs Lua on top of the stopped program's stack, and leaves that stack as it was."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.time_limit import Interrupted
from interp.runtime.coroutines import ClosedItself
from interp.runtime.errors import LuaError, ProgramExit
from interp.runtime.frames import DEPTH, SITE
from interp.runtime.machine import Machine
from interp.runtime.values import Values

_CALLS_OF_ROOM: Final = 1000


def run_aside(vm: Machine, action: Callable[[], Values]) -> Values | LuaError:
    """It has room even where the stack has just overflowed. Raises DebuggerError."""
    thread, top = vm.thread, vm.frame
    site, pending = top[SITE], len(thread.closing)
    saved = vm.nesting, vm.handling, thread.frame, thread.status
    vm.nesting = vm.handling = 0
    if top[DEPTH] > (deepest := vm.dialect.call_depth_limit - _CALLS_OF_ROOM):
        vm.frame = [*top[:DEPTH], deepest, *top[DEPTH + 1 :]]
    try:
        return action()
    except LuaError as error:
        return error
    except Interrupted as interruption:
        raise DebuggerError(str(interruption)) from None
    except ProgramExit:
        raise DebuggerError("An evaluation cannot end the program") from None
    except ClosedItself:
        raise DebuggerError("An evaluation cannot close the coroutine that is stopped") from None
    finally:
        vm.thread, vm.frame, top[SITE] = thread, top, site
        vm.nesting, vm.handling, thread.frame, thread.status = saved
        del thread.closing[pending:]
