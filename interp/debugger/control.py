"""The debugger: it stops a machine and lets it go on.

Which thread owns what:

- The *program's thread* is whichever runs the machine. It alone touches Lua's state, so stacks, variables,
  evaluation, `resume` and `step` belong to it. During a stop it stays inside the probe's report, on the
  greenlet of the coroutine that stopped, and runs the jobs that others `submit`.
- Any *other thread*, such as a protocol's reader, may call `submit`, `pause`, `interrupt`, `set_breakpoints`,
  `attach` and `detach`. What these share with the program's thread is guarded by `vm.probes.lock`.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from threading import Condition, RLock
from time import sleep
from typing import Any
from weakref import WeakKeyDictionary

from interp.debugger.breakpoints import Breakpoints, LineBreakpoint
from interp.debugger.data_breakpoints import DataBreakpoints
from interp.debugger.display import Display
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation import Evaluator
from interp.debugger.exceptions import Exceptions
from interp.debugger.function_breakpoints import FunctionBreakpoints
from interp.debugger.jumps import check_jump
from interp.debugger.past import Past
from interp.debugger.sources import Source, Sources
from interp.debugger.stepping import Step, StepKind
from interp.debugger.stops import Listener, Return, Stop
from interp.debugger.traps import Traps
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.engine.statement_nodes import is_tail_call
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import Catcher, LuaError
from interp.runtime.frames import FUNCTION, Frame
from interp.runtime.machine import Machine
from interp.runtime.probes import Probe
from interp.runtime.values import Values
from interp.syntax import ast


class Debugger(Probe):
    """It takes breakpoints before it has a machine. `vm`, `display` and `evaluator` come with `attach`."""

    vm: Machine
    display: Display
    evaluator: Evaluator
    _traps: Traps

    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.sources = Sources()
        self.breakpoints = Breakpoints(self.sources, listener)
        self.exceptions = Exceptions(self)
        self._kept: list[Probe] = [self.exceptions]
        self.attached = False
        self.stop: Stop | None = None
        self._chunks: WeakKeyDictionary[Chunk, None] = WeakKeyDictionary()  # in order of loading
        self._unattached = RLock()
        self._jobs: deque[Callable[[], None]] = deque()
        self._mail = Condition()
        self._serving = False
        self._step: Step | None = None
        self.pause_reason: str | None = None
        self._returned: Return | None = None
        self._jump: Operation | None = None  # from `jump` until the stop there
        self.function_breakpoints = FunctionBreakpoints(self)
        self.data_breakpoints = DataBreakpoints(self)
        self.past = Past(self)

    # Any thread

    def attach(self, vm: Machine, encoding: str = "utf-8") -> None:
        """The machine may be running, and may have chunks and coroutines already."""
        with self._unattached, vm.probes.lock:
            self.vm, self._traps = vm, Traps(vm)
            self.display = Display(vm, encoding)
            self.evaluator = Evaluator(vm, self.display)
            self.breakpoints.use_dialect(vm.dialect)
            self.attached = True
            self.past.attach(vm)  # first, so that an error is in the journal before anything stops at it
            for probe in (self, *self._kept):
                vm.probes.add(probe)

    def keep(self, probe: Probe) -> None:
        """Has a further probe attached and detached with this one."""
        with self._unattached:
            if probe not in self._kept:
                self._kept.append(probe)
                if self.attached:
                    self.vm.probes.add(probe)

    def detach(self) -> None:
        """The program goes on as if it had never been watched."""
        if self.attached:
            self.attached = False
            for probe in (self, *self._kept):
                self.vm.probes.remove(probe)
            self.past.detach(self.vm)
            self.interrupt()
            self.submit(self._release)

    def set_breakpoints(self, where: str | Source, breakpoints: Sequence[LineBreakpoint]) -> None:
        """Replaces those of a file, and binds the new ones."""
        with self._unattached:
            if not self.attached:
                self.breakpoints.replace(where, breakpoints, ())
                return
        with self.vm.probes.lock:
            chunks = self.breakpoints.replace(where, breakpoints, list(self._chunks))
            self.vm.probes.refresh([code for chunk in chunks for code in chunk.prototypes()])

    def pause(self, reason: str = "pause") -> None:
        """Stops at a statement soon. A builtin that is running returns first."""
        if not self.attached:
            return
        with self.vm.probes.lock:
            if self.stop is not None:
                return
            self._step, self.pause_reason = None, reason
            # `vm.frame` is exact inside a builtin. Elsewhere it may be stale, and a wire serves.
            self._traps.set(self.vm.frame, wires=False)
        unwired = True
        while unwired:  # in parts, since the program often stops long before all are laid
            with self.vm.probes.lock:
                unwired = self.pause_reason is not None and self._traps.wire_some()
            sleep(0)

    def interrupt(self) -> None:
        """Ends the evaluation that is under way, if there is one."""
        if self.stop is not None:
            self.evaluator.interrupt()

    def submit(self, job: Callable[[], None]) -> bool:
        """Has the stopped program's thread run a job, or says that it is not stopped.

        Jobs run in order. Those behind one that resumes still run, and find that `stop` is None.
        """
        with self._mail:
            if self._serving:
                self._jobs.append(job)
                self._mail.notify()
            return self._serving

    # The program's thread

    def current_stop(self) -> Stop:
        if self.stop is None:
            raise DebuggerError("The program is not stopped")
        return self.stop

    def resume(self) -> None:
        self.current_stop()
        self._release()

    def step(self, kind: StepKind, thread: Coroutine | None = None) -> None:
        stop = self.current_stop()
        thread = thread or stop.thread
        top = stop.top_of(thread)
        self._release(Step(kind, thread, top), top)
        if stop.operation is not None and not stop.in_past:
            self._follow_tail_calls(stop.frame, stop.operation)

    def step_into(self, call: ast.Call) -> None:
        """`call` is one of `jumps.calls_ahead`. If it runs no Lua, this is a step over."""
        stop = self.current_stop()
        self._release(Step(StepKind.OVER, stop.thread, stop.frame, call), stop.frame)

    def carry_step_over_host(self) -> None:
        """A step that ran off the end of the outermost function ends in whatever the host calls next."""
        if self._step is not None and self._step.is_in(self.vm.main_thread):
            self.pause("step")

    def jump(self, target: Operation) -> None:
        """Stops again at another statement of the stopped function, and runs nothing on the way."""
        stop = self.current_stop()
        if stop.in_past:
            raise DebuggerError("Cannot jump in the past, which is read-only")
        check_jump(stop, target)
        self._jump = target
        self._release(None, stop.frame)

    def _release(self, step: Step | None = None, top: Frame | None = None) -> None:
        if self.past.is_visited:
            self.past.replay(step, top)
            return
        with self.vm.probes.lock:
            self._step, self.stop = step, None
            self._traps.set(top, wires=step is not None and step.enters_calls)

    def end_stop(self) -> None:
        """For a move that `past` has planned."""
        self.stop = None

    def run_on(self, step: Step | None, top: Frame | None, present: Frame, returned: Return | None) -> None:
        """Carries a step that began in the past, on the stack of `top`, on into the live run."""
        self._release(step, top)
        self._returned = returned
        if step is not None or self.pause_reason is not None:
            self._traps.arm(present)

    def halt(self, stop: Stop) -> None:
        """Holds the program until it is resumed. Any probe may call this from a report."""
        frame = self.vm.frame
        stop.raised = stop.raised or self.exceptions.being_handled(stop.thread)
        if not self.attached:
            return
        self.past.arrive(stop)
        shown: Stop | None = stop
        try:
            while shown is not None:
                self._hold(shown)
                shown = self.past.next_stop()
        finally:
            self.past.leave()
            self.vm.frame = frame

    def _hold(self, stop: Stop) -> None:
        with self.vm.probes.lock, self._mail:
            if not self.attached:
                return
            self._step = self.pause_reason = self._returned = None
            self.stop, self._serving = stop, True
        try:
            self.listener.on_stop(stop)
            while job := self._next_job():
                job()
        finally:
            self.stop, self._serving = None, False
            self.listener.on_resume()

    def _next_job(self) -> Callable[[], None] | None:
        with self._mail:
            while self.stop is not None and not self._jobs:
                self._mail.wait()
            self._serving = bool(self._jobs)
            return self._jobs.popleft() if self._jobs else None

    # As a probe

    def operations(self, code: Any) -> Iterable[int]:
        if code.chunk not in self._chunks:  # loaded before `attach`, or by an evaluation
            self.on_load(code.chunk)
        return sorted({*self.breakpoints.operations(code), *self._traps.operations(code)})

    def follows(self, code: Any) -> bool:
        return self._traps.is_armed(code)

    def on_load(self, chunk: Chunk) -> None:
        with self.vm.probes.lock:
            self._chunks[chunk] = None
            self.breakpoints.notice(chunk)

    def on_operation(self, frame: Frame, operation: Operation) -> int | None:
        if self._jump is not None:
            self._jump = None
            return self._halt_before(Stop("goto", self.vm.thread, frame, operation=operation))
        code: Prototype = frame[FUNCTION].code
        hit = self.breakpoints.hit(self, frame, operation)
        reason = hit[0].reason if hit else self._reason_to_stop(code, frame, operation)
        if reason is not None:
            stop = Stop(reason, self.vm.thread, frame, hit, self._returned, operation=operation)
            return self._halt_before(stop)
        self._follow_tail_calls(frame, operation)
        self._traps.passed(code)
        return None

    def _halt_before(self, stop: Stop) -> int | None:
        self.halt(stop)
        return None if self._jump is None else self._jump.index

    def _follow_tail_calls(self, frame: Frame, operation: Operation) -> None:
        """A frame that a tail call replaces reports no results, so the step must find its callee."""
        step, code = self._step, frame[FUNCTION].code
        if step is None:
            return
        if step.inherits(frame):
            self._traps.arm_function(code)
            if not step.enters_calls and not any(map(is_tail_call, code.operations)):
                self._traps.want_wires(False)
        if frame is step.heir and is_tail_call(operation):
            self._traps.want_wires(True)

    def _reason_to_stop(self, code: Prototype, frame: Frame, operation: Operation) -> str | None:
        step = self._step
        if step is None:
            return self.pause_reason if operation.stops else None
        ends = step.ends_at(self.vm.thread, frame, operation) and not self.sources.is_skipped(code.chunk)
        return "step" if ends else None

    def on_return(self, frame: Frame, results: Values) -> None:
        step = self._step
        if step is not None and frame is step.heir:
            self._returned = Return(frame, results)

    def on_catch(self, error: LuaError, catcher: Catcher) -> None:
        self._returned = None

    def hears_switches(self) -> bool:
        return self._step is not None or self.pause_reason is not None

    def on_switch(self, kind: str, left: Coroutine, entered: Coroutine, values: Values) -> None:
        step, top = self._step, self.vm.frame
        if self.pause_reason is not None or (step is not None and step.switched(kind, left, entered, top)):
            self._traps.arm(top)
