"""The debugger: what a front end uses. It joins the parts, none of which knows it.

Which thread owns what:

- The *program's thread* is whichever runs the machine. It alone touches Lua's state, so stacks, variables,
  evaluation, `resume` and `step` belong to it. During a stop it stays inside the probe's report, on the
  greenlet of the coroutine that stopped, and runs the jobs that others `submit`.
- Any *other thread*, such as a protocol's reader, may call `submit`, `pause`, `interrupt`, `set_breakpoints`,
  `follow_edits`, `attach` and `detach`. What these share with the program's thread is guarded by
  `vm.probes.lock`.
- A `LiveJob` takes the program's thread between two statements, or stands in for it while it waits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from threading import RLock

from interp.debugger.breakpoints.base import Hit
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.control.code_breakpoints import CodeBreakpoints
from interp.debugger.control.controller import Controller
from interp.debugger.control.jumps import check_jump
from interp.debugger.control.stepping import Step, StepKind
from interp.debugger.control.stops import Listener, Stop
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.past.time_travel import Past
from interp.debugger.sources.registry import Sources
from interp.debugger.sources.source import Source
from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.syntax import ast


class Debugger:
    """It takes breakpoints before it has a machine, which comes with `attach`.

    `live_vm` runs the program. `vm`, `display` and `evaluator` belong to the machine that the stop is in,
    which in the past may be a replay's.
    """

    live_vm: Machine

    def __init__(self, listener: Listener) -> None:
        self.sources = Sources(listener.on_notice)
        self.breakpoints = BreakpointTable(self.sources, listener, self._halt_at, self._stopped_frame)
        self._controller = Controller(self.breakpoints, self.sources, listener, self._halt)
        self.past = Past(self._controller, self.breakpoints, self.sources, listener)
        self._code_breakpoints = CodeBreakpoints(self._controller.halt_before)
        self._probes = (self._controller, self._code_breakpoints, *self.breakpoints.probes)
        self._attaching = RLock()

    # Any thread

    @property
    def attached(self) -> bool:
        return self._controller.attached

    @property
    def vm(self) -> Machine:
        return self.past.view.vm

    @property
    def display(self) -> Display:
        return self.past.view.display

    @property
    def evaluator(self) -> Evaluator:
        return self.past.view.evaluator

    @property
    def stop(self) -> Stop | None:
        return self._controller.stop

    def attach(self, vm: Machine, encoding: str = "utf-8") -> None:
        """The machine may be running, and may have chunks and coroutines already."""
        with self._attaching, vm.probes.lock:
            self.live_vm = vm
            self.past.attach(vm, encoding)  # first, so that an error is in the journal before anything stops
            self.breakpoints.attach(vm, self.display, self.evaluator)
            self._controller.attach(vm)
            self._code_breakpoints.attach(vm)
            for probe in (*self._probes, self.past.errors):
                vm.probes.add(probe)
            getattr(vm.outside, "on_end", []).append(self._halt_at_end)

    def detach(self) -> None:
        """The program goes on as if it had never been watched."""
        if self.attached:
            self._controller.attached = False
            self.breakpoints.detach()
            for probe in self._probes:
                self.live_vm.probes.remove(probe)
            self.past.detach()
            self.interrupt()
            self.submit(self._release)

    def set_breakpoints(self, where: str | Source, breakpoints: Sequence[LineBreakpoint]) -> None:
        """Replaces those of a file, and binds the new ones."""
        with self._attaching:
            if not self.attached:
                self.breakpoints.replace_lines(where, breakpoints)
                return
        with self.live_vm.probes.lock:
            self.breakpoints.replace_lines(where, breakpoints)

    def follow_edits(self) -> None:
        """Moves the breakpoints of files that have been edited. Each stop does so too."""
        with self.live_vm.probes.lock:
            self.breakpoints.follow_edits()

    def pause(self, reason: str = "pause") -> None:
        """Stops at a statement soon. A builtin that is running returns first."""
        self.past.cancel()
        self._controller.pause(reason)

    def pause_in_users_code(self) -> None:
        """The stop on entry, where a host runs code of its own first."""
        self._controller.pause("entry", self.sources.is_user_code)

    def interrupt(self) -> None:
        """Ends the evaluation or the search of the past that is under way, if there is one."""
        self.past.cancel()
        if self.stop is not None:
            self.evaluator.interrupt()

    def submit(self, job: Callable[[], None]) -> bool:
        """Has the stopped program's thread run a job, or says that it is not stopped.

        Jobs run in order. Those behind one that resumes still run, and find that `stop` is None.
        """
        return self._controller.submit(job)

    # The program's thread

    def current_stop(self) -> Stop:
        return self._controller.current_stop()

    def resume(self) -> None:
        self.current_stop()
        self._release()

    def step(self, kind: StepKind, thread: Coroutine | None = None) -> None:
        stop = self.current_stop()
        thread = thread or stop.thread
        top = stop.top_of(thread)
        self._release(Step(kind, thread, top), top)
        if stop.operation is not None and not stop.in_past:
            self._controller.follow_tail_calls(stop.frame, stop.operation)

    def step_into(self, call: ast.Call) -> None:
        """`call` is one of `jumps.calls_ahead`. If it runs no Lua, this is a step over."""
        stop = self.current_stop()
        self._release(Step(StepKind.OVER, stop.thread, stop.frame, call), stop.frame)

    def carry_step_over_host(self) -> None:
        """A step that ran off the end of the outermost function ends in whatever the host calls next."""
        vm = self.live_vm
        if self._controller.is_stepping_in(vm.main_thread) and vm.coroutines.suspended_main is None:
            self._controller.pause("step", lambda chunk: not self.sources.is_skipped(chunk))

    def jump(self, target: Operation) -> None:
        """Stops again at another statement of the stopped function, and runs nothing on the way."""
        if self.current_stop().in_past or self.live_vm.outside.is_replay:
            raise DebuggerError("Cannot jump in the past, which is read-only")
        check_jump(self.current_stop(), target)
        self.past.jumped(target)
        self._controller.jump(target)

    def _release(self, step: Step | None = None, top: Frame | None = None) -> None:
        if self.past.is_visited:
            self.past.run_forward(step, top)
        else:
            self._controller.release(step, top)

    def _stopped_frame(self) -> Frame | None:
        stop = self.stop
        return None if stop is None else stop.frame

    def _halt_at(self, hit: Hit) -> None:
        stop = Stop(hit.reason, hit.thread, hit.frame, hit.breakpoints, None, hit.description, hit.raised)
        stop.arguments = hit.arguments
        self._halt(stop)

    def _halt_at_end(self, end: BaseException) -> None:
        vm = self.live_vm
        frame = nearest_lua_frame(vm.frame) or vm.frame
        stop = Stop("pause", vm.thread, frame, description=str(end), ending=end)
        if raising := getattr(vm.outside, "raising", None):  # the session was saved at an error
            stop.reason, stop.raised = "exception", RaisedError(*raising)
            stop.description = self.breakpoints.exceptions.message(stop.raised)
        self._halt(stop)

    def _halt(self, stop: Stop) -> None:
        """Holds the program until it is resumed, and shows the stops in the past meanwhile."""
        frame = self.live_vm.frame
        stop.raised = stop.raised or self.breakpoints.exceptions.being_handled(stop.thread)
        if not self.attached:
            return
        self._code_breakpoints.note_stop(stop)
        try:
            shown = self.past.arrive(stop)
            while shown is not None:
                self.follow_edits()
                self._controller.hold(shown)
                shown = self.past.next_stop()
        finally:
            self.past.resume()
            self.live_vm.frame = frame
