"""Threads and stack traces."""

from __future__ import annotations

from itertools import islice

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.debuggee.protocol.objects import MAIN_THREAD_ID, thread_id
from dap_server.wire.framing import Json
from interp.debugger.control.dimming import Dimming
from interp.debugger.inspection.stack import StackEntry, listed_threads, thread_name

_FRAMES_COUNTED_AHEAD = 1000


def threads(context: Context, request: Request) -> Json:
    if request.stop is None:  # coroutines come and go too quickly to list
        return {"threads": [{"id": MAIN_THREAD_ID, "name": "main"}]}
    listed = listed_threads(context.debugger.vm)
    return {"threads": [{"id": thread_id(each), "name": thread_name(each)} for each in listed]}


def stack_trace(context: Context, request: Request) -> Json:
    stop, thread = context.debugger.current_stop(), context.objects.requested_thread(request)
    start, levels = request.count("startFrame"), request.count("levels")
    entries = stop.stack(thread)
    skipped = sum(1 for _ in islice(entries, start))
    dimming = Dimming(stop, context.debugger.sources)
    frames = [
        _dimmed(_frame_json(context, entry), entry, dimming) for entry in islice(entries, levels or None)
    ]
    # Of a deep stack only the next part is counted: the protocol lets the total grow from page to page.
    beyond = sum(1 for _ in islice(entries, _FRAMES_COUNTED_AHEAD))
    return {"stackFrames": frames, "totalFrames": skipped + len(frames) + beyond}


def _dimmed(frame: Json, entry: StackEntry, dimming: Dimming) -> Json:
    if entry.code is None or "source" not in frame or not dimming.dims(entry.code.chunk):
        return frame
    source = {**frame["source"], "presentationHint": "deemphasize"}
    return {**frame, "source": source, "presentationHint": "subtle"}


def _frame_json(context: Context, entry: StackEntry) -> Json:
    debugger = context.debugger
    raised = debugger.current_stop().raised
    blamed = raised is not None and raised.error.blamed is entry.frame
    body: Json = {
        "id": context.handles.frames.add(entry, key=id(entry.frame)),
        "name": debugger.display.text(entry.name) + (" (blamed)" if blamed else ""),
    }
    if (place := entry.place(debugger.sources)) is None:
        return {**body, "line": 0, "column": 0, "presentationHint": "label" if entry.is_marker else "subtle"}
    return {
        **body,
        **context.objects.place_json(place),
        "column": context.conventions.column_after(debugger.display.text(place.text_before)),
    }


HANDLERS = {
    "threads": Handler(threads, Dispatch.QUEUED),
    "stackTrace": Handler(stack_trace, Dispatch.STOPPED, {"supportsDelayedStackTraceLoading": True}),
}
