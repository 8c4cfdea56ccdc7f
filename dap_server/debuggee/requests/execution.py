"""Continue, step and pause. The program moves only once the response has been sent."""

from __future__ import annotations

from functools import partial

from dap_server.debuggee.handlers import Handler, Request, RequestError, Runs
from dap_server.debuggee.protocol_objects import requested_thread
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.control.jumps import calls_ahead
from interp.debugger.control.stepping import StepKind


def continue_(session: Session, request: Request) -> Json:
    session.debugger.resume()
    return {"allThreadsContinued": True}


def step(kind: StepKind, session: Session, request: Request) -> None:
    session.debugger.step(kind, requested_thread(session, request))


def step_in(session: Session, request: Request) -> None:
    number, stop = request.optional("targetId", int), session.debugger.current_stop()
    if number is None:
        step(StepKind.IN, session, request)
        return
    calls = calls_ahead(stop) if requested_thread(session, request) is stop.thread else []
    if not 1 <= number <= len(calls):
        raise RequestError(f"There is no step-in target {number}")
    session.debugger.step_into(calls[number - 1])


def pause(session: Session, request: Request) -> None:
    if not session.debugger.attached:
        raise RequestError("No program is being debugged")
    request.afterwards.append(session.debugger.pause)


HANDLERS = {
    "continue": Handler(continue_, Runs.STOPPED),
    "stepIn": Handler(step_in, Runs.STOPPED),
    "next": Handler(partial(step, StepKind.OVER), Runs.STOPPED),
    "stepOut": Handler(partial(step, StepKind.OUT), Runs.STOPPED),
    "pause": Handler(pause, Runs.IN_TURN, interrupts=True),
}
