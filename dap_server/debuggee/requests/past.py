"""Going back in time, a variable's history, and logpoints in hindsight."""

from __future__ import annotations

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.debuggee.protocol.objects import thread_id
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json
from interp.debugger.past.search.trails import Change


def step_back(context: Context, request: Request) -> None:
    context.debugger.past.step_back()


def reverse_continue(context: Context, request: Request) -> None:
    context.debugger.past.reverse_continue()


def restart_frame(context: Context, request: Request) -> None:
    entry = context.handles.frames.get(request.required("frameId", int))
    if entry.code is None:
        raise RequestError("Only a Lua function's frame can be restarted")
    context.debugger.past.restart_frame(entry.frame)


def history(context: Context, request: Request) -> Json:
    """The writes nearest to the stop, oldest first."""
    past = context.debugger.past
    writes, total, is_exact = past.history(context.objects.requested_place(request))
    return {
        "writes": [_write_json(context, each) for each in writes],
        "total": total,
        "position": past.position,
        **({} if is_exact else {"atLeast": True}),
    }


def _write_json(context: Context, write: Change) -> Json:
    body: Json = {"position": write.position, "old": write.old, "new": write.new, "function": write.function}
    if write.chunk is not None and write.line > 0:
        body |= context.objects.place_json(context.debugger.sources.place(write.chunk, write.line))
    return body


def go_to_step(context: Context, request: Request) -> None:
    past, thread = context.debugger.past, context.debugger.current_stop().thread
    position = request.optional("position", int)
    past.go_to(past.present_position if position is None else position)
    # Editors know that the standard requests leave a stop, but cannot know it of this one.
    context.events.send("continued", {"threadId": thread_id(thread), "allThreadsContinued": True})


def log_again(context: Context, request: Request) -> Json:
    """The lines go out as a logpoint's do."""
    return {"count": context.debugger.past.log_again()}


HANDLERS = {
    "stepBack": Handler(step_back, Dispatch.STOPPED, {"supportsStepBack": True}),
    "reverseContinue": Handler(reverse_continue, Dispatch.STOPPED),
    "restartFrame": Handler(restart_frame, Dispatch.STOPPED, {"supportsRestartFrame": True}),
    "moonstep/history": Handler(history, Dispatch.STOPPED),
    "moonstep/goToStep": Handler(go_to_step, Dispatch.STOPPED),
    "moonstep/logAgain": Handler(log_again, Dispatch.STOPPED),
}
