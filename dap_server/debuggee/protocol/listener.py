"""Turns what a debugger reports into events."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.protocol.handles import HandleTables
from dap_server.debuggee.protocol.objects import ProtocolObjects, thread_id
from dap_server.debuggee.protocol.progress import ProgressEvents
from dap_server.debuggee.protocol.thread_events import ThreadEvents
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.control.stops import Listener, Stop
from interp.debugger.debugger import Debugger
from interp.debugger.sources.source import Source


class DebuggerListener(Listener):
    """One for each debugger. It makes that debugger, which takes its listener when it is made."""

    def __init__(
        self,
        events: Events,
        conventions: ClientConventions,
        handles: HandleTables,
        flush_output: Callable[[], None],
    ) -> None:
        self._events, self._handles, self._flush_output = events, handles, flush_output
        self._thread_events = ThreadEvents(events)
        self.progress = ProgressEvents(events, conventions)
        self._was_in_past = False
        self.debugger = Debugger(self)
        self.objects = ProtocolObjects(self.debugger, conventions, handles)

    def on_stop(self, stop: Stop) -> None:
        self._flush_output()
        if entry := next((each for each in islice(stop.stack(stop.thread), 10) if each.code), None):
            entry.place(self.debugger.sources)  # tells of an edited file before the stop is shown
        body: Json = {"reason": stop.reason, "threadId": thread_id(stop.thread), "allThreadsStopped": True}
        if stop.breakpoints:
            body["hitBreakpointIds"] = [each.id for each in stop.breakpoints]
        if stop.description:
            body["description"] = body["text"] = stop.description
        self._thread_events.update(self.debugger.vm)
        if stop.in_past or self._was_in_past:
            time = {"inPast": stop.in_past, "stepsBack": stop.steps_back}
            self._events.send(
                "moonstep/time", time if stop.steps_back_is_exact else {**time, "atLeast": True}
            )
        self._was_in_past = stop.in_past
        self._events.send("stopped", body)

    def on_message(self, text: str, is_problem: bool) -> None:
        self._flush_output()
        self._events.output("important" if is_problem else "console", text + "\n")

    def on_notice(self, text: str) -> None:
        self._events.output("important", text + "\n")

    def on_progress(self, title: str, fraction: float) -> None:
        self.progress.report(title, fraction)

    def on_progress_end(self) -> None:
        self.progress.end()

    def on_source(self, source: Source) -> None:
        self._events.send("loadedSource", {"reason": "new", "source": self.objects.source_json(source)})

    def on_resume(self) -> None:
        self._handles.end_stop()

    def on_breakpoint_change(self, breakpoint: Breakpoint) -> None:
        self._events.send(
            "breakpoint", {"reason": "changed", "breakpoint": self.objects.breakpoint_json(breakpoint)}
        )
