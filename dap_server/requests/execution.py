"""Continue, step and pause. The program moves only once the response has been sent."""

from __future__ import annotations

from functools import partial

from dap_server.framing import Json
from dap_server.handlers import Handler, Request, RequestError, Runs
from dap_server.session import Session
from dap_server.shapes import requested_thread
from interp.debugger.stepping import StepKind


def continue_(session: Session, request: Request) -> Json:
    session.debugger.resume()
    return {"allThreadsContinued": True}


def step(kind: StepKind, session: Session, request: Request) -> None:
    session.debugger.step(kind, requested_thread(session, request))


def pause(session: Session, request: Request) -> None:
    if not session.debugger.attached:
        raise RequestError("No program is being debugged")
    request.afterwards.append(session.debugger.pause)


HANDLERS = {
    "continue": Handler(continue_, Runs.STOPPED),
    "stepIn": Handler(partial(step, StepKind.IN), Runs.STOPPED),
    "next": Handler(partial(step, StepKind.OVER), Runs.STOPPED),
    "stepOut": Handler(partial(step, StepKind.OUT), Runs.STOPPED),
    "pause": Handler(pause, Runs.IN_TURN, interrupts=True),
}
