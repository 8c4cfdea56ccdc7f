"""Holds the live program at a stop, and lets it run to the next one."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from threading import Condition
from time import sleep
from typing import Any
from weakref import WeakKeyDictionary

from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.step_traps import StepTraps
from interp.debugger.control.stepping import Step
from interp.debugger.control.stops import Listener, Return, Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.sources.registry import Sources
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import is_tail_call
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import Values


class Controller(Probe):
    """`halt` is called where the program must stop. It holds the program with `hold`, once or more."""

    _vm: Machine
    _traps: StepTraps

    def __init__(
        self, breakpoints: BreakpointTable, sources: Sources, listener: Listener, halt: Callable[[Stop], None]
    ) -> None:
        self._breakpoints, self._sources, self._listener, self._halt = breakpoints, sources, listener, halt
        self.attached = False
        self.stop: Stop | None = None
        self.pause_reason: str | None = None
        self._pauses_in: Callable[[Chunk], bool] | None = None
        self.chunks: WeakKeyDictionary[Chunk, None] = WeakKeyDictionary()  # in order of loading
        self._jobs: deque[Callable[[], None]] = deque()
        self._jobs_changed = Condition()
        self._serving = False
        self._step: Step | None = None
        self._returned: Return | None = None
        self._jump: Operation | None = None  # from `jump` until the stop there

    # Any thread

    def attach(self, vm: Machine) -> None:
        self._vm, self._traps, self.attached = vm, StepTraps(vm), True

    def pause(self, reason: str, only_in: Callable[[Chunk], bool] | None = None) -> None:
        if not self.attached:
            return
        with self._vm.probes.lock:
            if self.stop is not None:
                return
            self._step, self.pause_reason, self._pauses_in = None, reason, only_in
            # `vm.frame` is exact inside a builtin. Elsewhere it may be stale, and an entry trap serves.
            self._traps.set(self._vm.frame, entries=False)
        missing = True
        while missing:  # in parts, since the program often stops long before all are set
            with self._vm.probes.lock:
                missing = self.pause_reason is not None and self._traps.trap_some_entries()
            sleep(0)

    def submit(self, job: Callable[[], None]) -> bool:
        with self._jobs_changed:
            if self._serving:
                self._jobs.append(job)
                self._jobs_changed.notify()
            return self._serving

    # The program's thread

    def current_stop(self) -> Stop:
        if self.stop is None:
            raise DebuggerError("The program is not stopped")
        return self.stop

    def is_stepping_in(self, thread: Coroutine) -> bool:
        return self._step is not None and self._step.is_in(thread)

    def release(self, step: Step | None = None, top: Frame | None = None) -> None:
        """Lets the program run, for a step on the stack of `top` or until a breakpoint."""
        with self._vm.probes.lock:
            self._step, self.stop = step, None
            self._traps.set(top, entries=step is not None and step.enters_calls)

    def jump(self, target: Operation) -> None:
        self._jump = target
        self.release(None, self.current_stop().frame)

    def end_stop(self) -> None:
        """Makes `hold` return, with no change to where the program stops next."""
        self.stop = None

    def run_on(self, step: Step | None, top: Frame | None, present: Frame, returned: Return | None) -> None:
        """Carries a step that began in the past, on the stack of `top`, on into the live run."""
        self.release(step, top)
        self._returned = returned
        if step is not None or self.pause_reason is not None:
            self._traps.arm(present)

    def hold(self, stop: Stop) -> None:
        """Shows a stop, and runs the submitted jobs until it ends."""
        with self._vm.probes.lock, self._jobs_changed:
            if not self.attached:
                return
            self._step = self.pause_reason = self._returned = None
            self.stop, self._serving = stop, True
        try:
            self._listener.on_stop(stop)
            while job := self._next_job():
                job()
        finally:
            self.stop, self._serving = None, False
            self._listener.on_resume()

    def _next_job(self) -> Callable[[], None] | None:
        with self._jobs_changed:
            while self.stop is not None and not self._jobs:
                self._jobs_changed.wait()
            self._serving = bool(self._jobs)
            return self._jobs.popleft() if self._jobs else None

    # As a probe

    def operations(self, code: Any) -> Iterable[int]:
        if code.chunk not in self.chunks:  # loaded before `attach`, or by an evaluation
            self.on_load(code.chunk)
        return sorted({*self._breakpoints.operations(code), *self._traps.operations(code)})

    def follows(self, code: Any) -> bool:
        return self._traps.is_armed(code)

    def on_load(self, chunk: Chunk) -> None:
        with self._vm.probes.lock:
            self.chunks[chunk] = None
            source = self._sources.of(chunk)
            for each in filter(None, (source, *source.originals)):
                if self._sources.add_to_list(each):
                    self._listener.on_source(each)
            self._breakpoints.bind_to(chunk)

    def on_operation(self, frame: Frame, operation: Operation) -> int | None:
        if self._jump is not None:
            self._jump = None
            return self.halt_before(Stop("goto", self._vm.thread, frame, operation=operation))
        code: Prototype = frame[FUNCTION].code
        hit = self._breakpoints.hit(frame, operation)
        reason = hit[0].reason if hit else self._reason_to_stop(code, frame, operation)
        if reason is not None:
            stop = Stop(reason, self._vm.thread, frame, hit, self._returned, operation=operation)
            return self.halt_before(stop)
        if self._is_looking_ahead() and self._sources.of(code.chunk).map is not None:
            self._traps.arm_function(code)  # its trap may be at a statement that no original has
        self.follow_tail_calls(frame, operation)
        self._traps.passed(code)
        return None

    def _is_looking_ahead(self) -> bool:
        return self.pause_reason is not None or (self._step is not None and self._step.enters_calls)

    def halt_before(self, stop: Stop) -> int | None:
        self._halt(stop)
        return None if self._jump is None else self._jump.index

    def follow_tail_calls(self, frame: Frame, operation: Operation) -> None:
        """A frame that a tail call replaces reports no results, so the step must find its callee."""
        step, code = self._step, frame[FUNCTION].code
        if step is None:
            return
        if step.adopt_tail_call(frame):
            self._traps.arm_function(code)
            if not step.enters_calls and not any(map(is_tail_call, code.operations)):
                self._traps.trap_entries(False)
        if frame is step.returning and is_tail_call(operation):
            self._traps.trap_entries(True)

    def _reason_to_stop(self, code: Prototype, frame: Frame, operation: Operation) -> str | None:
        step = self._step
        if step is None:
            # A pause that the user asks for must not wait for code that may never come.
            waits = self.pause_reason in ("entry", "step") and self._sources.is_generated(code, operation)
            if self.pause_reason is not None and self._pauses_in is not None:
                waits = waits or not self._pauses_in(code.chunk)
            return self.pause_reason if operation.stops and not waits else None
        return "step" if step.ends_at(self._vm.thread, frame, operation, self._sources) else None

    def on_return(self, frame: Frame, results: Values) -> None:
        step = self._step
        if step is not None and frame is step.returning:
            self._returned = Return(frame, results, frame[SITE])

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._returned = None

    def hears_switches(self) -> bool:
        return self._step is not None or self.pause_reason is not None

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        step, top = self._step, self._vm.frame
        if self.pause_reason is not None or (step is not None and step.switched(kind, left, entered, top)):
            self._traps.arm(top)
