"""A session's start and end. The program runs after `launch` or `attach`, and `configurationDone`."""

from __future__ import annotations

from dap_server.debuggee.handlers import Handler, Request, RequestError, Runs
from dap_server.debuggee.session import Session
from dap_server.wire.conventions import Client
from dap_server.wire.framing import Json


def initialize(session: Session, request: Request) -> Json:
    if session.initialized:
        raise RequestError("The session is already initialized")
    session.client, session.initialized = Client(request), True
    if not session.target.locked:
        request.afterwards.append(lambda: session.event("initialized"))
    return session.capabilities


def take_program(session: Session, request: Request) -> None:
    if session.has_program:
        raise RequestError("The session already has a program")
    target, was_locked = session.target, session.target.locked
    (target.launch if request.command == "launch" else target.attach)(session, request)
    if was_locked:  # only now may the client send its breakpoints
        request.afterwards.append(lambda: session.event("initialized"))
    session.has_program = True
    if session.configured:
        request.afterwards.append(session.target.start)


def configuration_done(session: Session, request: Request) -> None:
    if session.has_program and not session.configured:
        request.afterwards.append(session.target.start)
    session.configured = True


def disconnect(session: Session, request: Request) -> None:
    terminate = request.optional("terminateDebuggee", bool)
    if session.has_program and terminate:  # the process may be gone before a later answer
        request.afterwards.append(lambda: session.target.leave(True))
    elif session.has_program:
        session.target.leave(terminate)
    session.ended = True


def terminate(session: Session, request: Request) -> None:
    if not session.has_program:
        raise RequestError("There is no program to terminate")
    request.afterwards.append(session.target.terminate)


def cancel(session: Session, request: Request) -> None:
    if (seq := request.optional("requestId", int)) is not None:
        request.afterwards.append(lambda: session.cancel(seq))


HANDLERS = {
    "initialize": Handler(initialize, Runs.AT_ONCE),
    "launch": Handler(take_program, Runs.AT_ONCE),
    "attach": Handler(take_program, Runs.AT_ONCE),
    "configurationDone": Handler(
        configuration_done, Runs.AT_ONCE, {"supportsConfigurationDoneRequest": True}
    ),
    "disconnect": Handler(disconnect, Runs.AT_ONCE, {"supportTerminateDebuggee": True}),
    "terminate": Handler(terminate, Runs.AT_ONCE, {"supportsTerminateRequest": True}),
    "cancel": Handler(cancel, Runs.AT_ONCE, {"supportsCancelRequest": True}),
}
