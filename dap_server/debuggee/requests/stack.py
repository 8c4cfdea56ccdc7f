"""Threads and stack traces."""

from __future__ import annotations

from itertools import islice

from dap_server.debuggee.handlers import Handler, Request, Runs
from dap_server.debuggee.protocol_objects import MAIN_THREAD_ID, requested_thread, source_json, thread_id
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.inspection.stack import StackEntry, listed_threads, thread_name

_FRAMES_COUNTED_AHEAD = 1000


def threads(session: Session, request: Request) -> Json:
    if request.stop is None:  # coroutines come and go too quickly to list
        return {"threads": [{"id": MAIN_THREAD_ID, "name": "main"}]}
    listed = listed_threads(session.debugger.vm)
    return {"threads": [{"id": thread_id(each), "name": thread_name(each)} for each in listed]}


def stack_trace(session: Session, request: Request) -> Json:
    stop, thread = session.debugger.current_stop(), requested_thread(session, request)
    start, levels = request.count("startFrame"), request.count("levels")
    entries = stop.stack(thread)
    skipped = sum(1 for _ in islice(entries, start))
    frames = [_frame_json(session, entry) for entry in islice(entries, levels or None)]
    # Of a deep stack only the next part is counted: the protocol lets the total grow from page to page.
    beyond = sum(1 for _ in islice(entries, _FRAMES_COUNTED_AHEAD))
    return {"stackFrames": frames, "totalFrames": skipped + len(frames) + beyond}


def _frame_json(session: Session, entry: StackEntry) -> Json:
    debugger, code = session.debugger, entry.code
    raised = debugger.current_stop().raised
    blamed = raised is not None and raised.error.blamed is entry.frame
    shape: Json = {
        "id": session.frames.add(entry, key=id(entry.frame)),
        "name": debugger.display.text(entry.name) + (" (blamed)" if blamed else ""),
    }
    if code is None or code.chunk.stripped:
        return {**shape, "line": 0, "column": 0, "presentationHint": "label" if entry.is_marker else "subtle"}
    return {
        **shape,
        "source": source_json(session, debugger.sources.of(code.chunk)),
        "line": session.client.line_out(entry.line),
        "column": session.client.column_after(debugger.display.text(entry.text_before)),
    }


HANDLERS = {
    "threads": Handler(threads, Runs.IN_TURN),
    "stackTrace": Handler(stack_trace, Runs.STOPPED, {"supportsDelayedStackTraceLoading": True}),
}
