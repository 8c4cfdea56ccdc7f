"""Coroutines, each on a greenlet.

A suspended greenlet that can reach itself is never freed. So nothing that runs on one keeps its Coroutine in
a Python variable across a yield: when the program drops a coroutine, it goes at once.

A switch passes a tuple of values. A coroutine's first arguments and its outcome travel in a list instead,
which the receiver empties.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Final, cast

from interp.runtime.calls import apply
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import Frame
from interp.runtime.protection import CATCHABLE, close_protected, handle
from interp.runtime.values import Results, Value, Values, as_tuple

if TYPE_CHECKING:
    from interp.runtime.machine import Machine
    from interp.runtime.table import Table

# `vm.nesting` counts calls that hold C stack in real Lua in its low half, and those of them that a yield may
# not cross in its high half.
NESTING_LIMIT: Final = 200
NESTING_MASK: Final = 0xFFFF
UNYIELDABLE: Final = 0x10001
RESUME_LIMIT: Final = NESTING_LIMIT - 3

_MANY_THREADS: Final = 10_000  # perhaps abandoned ones that reach themselves, which only our collector frees

_SPARES: Final = 32


class Coroutine:
    """A Lua thread. The main thread is one too, with no function."""

    __slots__ = (
        "__weakref__", "c_state", "caller", "closing", "error", "frame", "function", "globals", "greenlet",
        "hook", "number", "resumer", "root", "status", "wrapped", "yields",
    )  # fmt: skip
    lua_type = "thread"

    def __init__(self, root: Frame, function: Value, globals_table: Table, number: int) -> None:
        self.root = root
        self.frame = root  # its top frame while it is not running; kept when an error ends it
        self.function = function
        self.globals = globals_table  # where functions have environments, each thread has one too
        self.number = number  # in order of creation; the main thread has 0
        self.status = "suspended"
        self.resumer: Coroutine | None = None  # while it is running or normal
        self.error: LuaError | None = None  # what it died of, until it is closed
        self.wrapped = False  # made by coroutine.wrap, so that its errors pass on to the resumer
        self.closing: list[tuple[Frame, int, Value]] = []  # pending to-be-closed values, with frame and slot
        self.hook: Any = None  # the debug library's
        self.greenlet: Any = None
        self.caller: Any = None  # the greenlet to yield to
        self.c_state: Any = None  # its stack for C code, once that has needed one
        self.yields = 0


class ClosedItself(BaseException):
    """Unwinds a coroutine that closes itself, past every `pcall`."""


def _return_to_callers(thread: Coroutine | None) -> None:
    """A greenlet ends into its parent, and parents may form no cycle. So the outermost is set first."""
    if thread is not None:
        _return_to_callers(thread.resumer)
        if thread.caller is not None:
            thread.greenlet.parent = thread.caller


def _run_once(job: list[Any]) -> Any:
    return job.pop()(job)


def _run_many(current: Callable[[], Any], job: list[Any]) -> None:
    """A new greenlet is dear, so this one waits for another job. Meanwhile it holds nothing."""
    while True:
        job = job.pop()(job)
        job = current().parent.switch(job)


class Scheduler:
    __slots__ = (
        "_greenlet", "_spares", "_vm", "created", "current", "start_deeper", "suspended_main",
        "yield_function",
    )  # fmt: skip

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self.created = 0
        self._greenlet: Any = None
        self.current: Any = None  # gives the running greenlet
        self._spares: list[Any] = []  # greenlets whose coroutines have ended
        self.start_deeper: Callable[[Callable[[], object]], object] | None = None  # set by the C API
        self.suspended_main: Frame | None = None
        self.yield_function: Any = None  # the library's, which fused code writes in line

    def _new_greenlet(self) -> Any:
        if self._greenlet is None:
            import greenlet  # most programs never need it

            self._greenlet, self.current = greenlet.greenlet, greenlet.getcurrent
        if self.start_deeper is None:
            while self._spares:
                spare = self._spares.pop()
                if spare.parent is self._outermost() and spare:  # not another OS thread's, nor a copy
                    return spare
            return self._greenlet(partial(_run_many, self.current))
        if self.current().parent is not None:
            return self._greenlet(_run_once)
        # A switch copies away the C stack from where its target began, and C may have lent a pointer to it.
        made = self._greenlet(lambda: _run_once(self.current().parent.switch()))
        self.start_deeper(made.switch)
        return made

    def _outermost(self) -> Any:
        greenlet = self.current()
        while greenlet.parent is not None:
            greenlet = greenlet.parent
        return greenlet

    def create(self, function: Value) -> Coroutine:
        vm = self._vm
        self.created += 1
        thread = Coroutine(vm.new_root(), function, vm.thread.globals, self.created)
        vm.threads[thread] = None
        if len(vm.threads) > _MANY_THREADS:
            vm.collector.wake()
        for probe in vm.probes.all:
            probe.on_create(thread)
        return thread

    def is_yieldable(self) -> bool:
        vm = self._vm
        return vm.nesting <= NESTING_MASK and (
            vm.thread is not vm.main_thread or vm.thread.caller is not None
        )

    def resume(self, thread: Coroutine, arguments: Any) -> Values | LuaError:
        """Runs a suspended thread. Gives what it yields or returns, or the error that ends it."""
        vm = self._vm
        me, frame, nesting = vm.thread, vm.frame, vm.nesting
        depth = nesting & NESTING_MASK
        if depth >= RESUME_LIMIT:
            return LuaError("C stack overflow")
        me.frame = frame
        vm.thread, vm.frame, vm.nesting = thread, thread.frame, depth + 1
        if vm.probes.watch_switches:
            self._switch("resume", me, "normal", thread, me, arguments)
        else:
            me.status, thread.status, thread.resumer = "normal", "running", me
        if thread.greenlet is None:
            thread.greenlet, arguments = self._new_greenlet(), [arguments, self._run]
        thread.caller = self.current()
        try:
            outcome = thread.greenlet.switch(arguments)
        except BaseException:
            self.torn_down(thread, me, nesting)
            raise
        thread.frame, thread.caller = vm.frame, None
        vm.thread, vm.frame, vm.nesting = me, frame, nesting
        return self.came_back(thread, me, outcome)

    def came_back(self, thread: Coroutine, resumer: Coroutine, outcome: Any) -> Values | LuaError:
        """The end of `resume`, once the resumer is the machine's thread again."""
        if type(outcome) is list:
            return self._ended(thread, resumer, outcome.pop())
        if self._vm.probes.watch_switches:
            self._switch("yield", thread, "suspended", resumer, None, outcome)
        else:
            resumer.status, thread.status, thread.resumer = "running", "suspended", None
        return cast(Values, outcome)

    def torn_down(self, thread: Coroutine, resumer: Coroutine, nesting: int) -> None:
        """For `os.exit`, or an exception of the host's own: the coroutine has ended with it."""
        vm = self._vm
        vm.thread, vm.frame, vm.nesting = resumer, resumer.frame, nesting
        resumer.status, thread.status, thread.resumer, thread.greenlet = "running", "dead", None, None

    def resume_main(self, arguments: Any) -> Values | LuaError:
        """A C host may run the main thread as a coroutine. Between resumes it can still call into that."""
        vm, main = self._vm, self._vm.main_thread
        if not main.greenlet:
            main.greenlet, arguments = self._new_greenlet(), [arguments, self._run]
        vm.frame = self.suspended_main or vm.frame
        main.caller, self.suspended_main = self.current(), None
        try:
            outcome: Any = main.greenlet.switch(arguments)
            if type(outcome) is list:
                main.greenlet, outcome = None, outcome.pop()
        finally:
            main.greenlet, main.caller = main.greenlet or None, None
            self.suspended_main = vm.frame if main.greenlet else None
            vm.frame, vm.nesting = main.root, 0
        return cast("Values | LuaError", outcome)

    @contextmanager
    def borrowed(self, thread: Coroutine) -> Iterator[None]:
        """C code may call a function on a thread that is not running, on top of whatever that is in."""
        vm = self._vm
        me, frame, top, status = vm.thread, vm.frame, thread.frame, thread.status
        is_waiting = status == "normal"  # for us, so it keeps its own resumer
        me.frame = frame
        vm.thread, vm.frame = thread, top
        self._switch("resume", me, "normal", thread, thread.resumer if is_waiting else me, ())
        try:
            yield
        finally:
            vm.thread, vm.frame, thread.frame = me, frame, top
            self._switch("yield", thread, status, me, thread.resumer if is_waiting else None, ())

    def _ended(self, thread: Coroutine, resumer: Coroutine, outcome: Values | LuaError) -> Values | LuaError:
        if thread.greenlet and len(self._spares) < _SPARES:
            thread.greenlet.parent = self._outermost()
            self._spares.append(thread.greenlet)
        thread.greenlet = None
        if isinstance(outcome, LuaError):
            self._vm.store(thread, "error", outcome)
            self._switch("error", thread, "dead", resumer, None, (outcome.result,))
        else:
            self._switch("return", thread, "dead", resumer, None, outcome)
        return outcome

    def _switch(
        self,
        kind: str,
        left: Coroutine,
        status: str,
        entered: Coroutine,
        resumer: Coroutine | None,
        values: Any,
    ) -> None:
        vm = self._vm
        vm.store(left, "status", status)
        vm.store(entered, "status", "running")
        vm.store(entered if kind in ("resume", "close") else left, "resumer", resumer)
        frame = vm.frame
        for probe in vm.probes.switch_hearers:
            if probe.enabled:
                probe.on_switch(kind, left, entered, values)
                vm.frame = frame

    def suspend(self, values: Values) -> Results:
        """Yields from the running thread, which `is_yieldable`."""
        vm = self._vm
        nesting = vm.nesting
        vm.thread.yields += 1
        arguments = vm.thread.caller.switch(values)
        vm.nesting = nesting
        return arguments

    def _run(self, arguments: list[Values]) -> list[Values | LuaError]:
        vm = self._vm
        root, nesting = vm.frame, vm.nesting
        outcome: Values | LuaError
        if vm.thread.c_state is not None:
            vm.store(vm.thread, "function", vm.thread.c_state.take_function())
        try:
            try:
                outcome = as_tuple(apply(vm.thread.function, root, arguments.pop()))
                vm.frame = root
            except CATCHABLE as raised:
                outcome = handle(vm, raised.with_traceback(None), Catcher("coroutine", root, None), nesting)
                vm.frame = outcome.frame
            except ClosedItself:
                vm.frame, vm.nesting = root, nesting
                outcome = self._close_pending(None) or ()
        finally:
            if vm.thread.greenlet is self.current():  # not when an abandoned greenlet is being freed
                try:
                    vm.thread.greenlet.parent = vm.thread.caller
                except ValueError:  # it was resumed by one that it once started
                    _return_to_callers(vm.thread)
        return [outcome]

    def close(self, thread: Coroutine) -> LuaError | None:
        """Ends a suspended or dead thread, or the running one, and closes its pending variables."""
        vm = self._vm
        me, frame = vm.thread, vm.frame
        if thread is me:
            raise ClosedItself
        error = thread.error
        vm.store(thread, "error", None)
        vm.store(thread, "frame", thread.root)
        if thread.closing:
            me.frame = frame
            vm.thread, vm.frame = thread, thread.root
            self._switch("close", me, "normal", thread, me, ())
            try:
                error = self._close_pending(error)
            finally:
                vm.thread, vm.frame = me, frame
                self._switch("return", thread, "dead", me, None, ())
        vm.store(thread, "status", "dead")
        thread.greenlet = None
        return error

    def _close_pending(self, error: LuaError | None) -> LuaError | None:
        vm = self._vm
        root, nesting = vm.frame, vm.nesting
        while True:
            try:
                return close_protected(vm, 0, error, Catcher("close", root, None))
            except ClosedItself:  # again, from inside a __close
                vm.frame, vm.nesting, error = root, nesting, None
