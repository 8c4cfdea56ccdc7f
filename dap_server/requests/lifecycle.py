"""The start and the end of a session. The program runs after both `launch` and `configurationDone`."""

from __future__ import annotations

from dap_server.client import Client
from dap_server.framing import Json
from dap_server.handlers import Handler, Request, RequestError, Runs
from dap_server.session import Session


def initialize(session: Session, request: Request) -> Json:
    if session.initialized:
        raise RequestError("The session is already initialized")
    session.client, session.initialized = Client(request), True
    request.afterwards.append(lambda: session.event("initialized"))
    return session.capabilities


def launch(session: Session, request: Request) -> None:
    if session.has_program:
        raise RequestError("The session already has a program")
    session.target.launch(session, request)
    session.has_program = True
    if session.configured:
        request.afterwards.append(session.target.start)


def configuration_done(session: Session, request: Request) -> None:
    if session.has_program and not session.configured:
        request.afterwards.append(session.target.start)
    session.configured = True


def disconnect(session: Session, request: Request) -> None:
    session.ended = True


HANDLERS = {
    "initialize": Handler(initialize, Runs.AT_ONCE),
    "launch": Handler(launch, Runs.AT_ONCE),
    "configurationDone": Handler(
        configuration_done, Runs.AT_ONCE, {"supportsConfigurationDoneRequest": True}
    ),
    "disconnect": Handler(disconnect, Runs.AT_ONCE),
}
