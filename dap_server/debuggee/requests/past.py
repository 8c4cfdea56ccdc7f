"""Going back in time, and a variable's history."""

from __future__ import annotations

from typing import Final

from dap_server.debuggee.handlers import Handler, Request, RequestError, Runs
from dap_server.debuggee.protocol_objects import requested_place, source_json, thread_id
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.inspection.stack import frame_name
from interp.recording.timeline import Write
from interp.runtime.frames import FUNCTION

_WRITES_LISTED: Final = 1000


def step_back(session: Session, request: Request) -> None:
    session.debugger.past.step_back()


def reverse_continue(session: Session, request: Request) -> None:
    session.debugger.past.reverse_continue()


def restart_frame(session: Session, request: Request) -> None:
    entry = session.frames.get(request.required("frameId", int))
    if entry.code is None:
        raise RequestError("Only a Lua function's frame can be restarted")
    session.debugger.past.restart_frame(entry.frame)


def history(session: Session, request: Request) -> Json:
    """The writes nearest to the stop, oldest first."""
    past = session.debugger.past
    writes, position = past.history(requested_place(session, request)), past.position
    made = sum(write.position <= position for write in writes)
    start = max(0, min(made - _WRITES_LISTED // 2, len(writes) - _WRITES_LISTED))
    listed = [_write_json(session, write) for write in writes[start : start + _WRITES_LISTED]]
    return {"writes": listed, "total": len(writes), "position": position}


def _write_json(session: Session, write: Write) -> Json:
    debugger = session.debugger
    shape: Json = {
        "position": write.position,
        "old": debugger.display.value(write.old),
        "new": debugger.display.value(write.new),
        "function": debugger.display.text(frame_name(write.frame)),
    }
    if write.line > 0:
        shape["source"] = source_json(session, debugger.sources.of(write.frame[FUNCTION].code.chunk))
        shape["line"] = session.client.line_out(write.line)
    return shape


def go_to_step(session: Session, request: Request) -> None:
    past, thread = session.debugger.past, session.debugger.current_stop().thread
    position = request.optional("position", int)
    past.go_to(past.present_position if position is None else position)
    # Editors know that the standard requests leave a stop, but cannot know it of this one.
    session.event("continued", {"threadId": thread_id(thread), "allThreadsContinued": True})


HANDLERS = {
    "stepBack": Handler(step_back, Runs.STOPPED, {"supportsStepBack": True}),
    "reverseContinue": Handler(reverse_continue, Runs.STOPPED),
    "restartFrame": Handler(restart_frame, Runs.STOPPED, {"supportsRestartFrame": True}),
    "moonstep/history": Handler(history, Runs.STOPPED),
    "moonstep/goToStep": Handler(go_to_step, Runs.STOPPED),
}
