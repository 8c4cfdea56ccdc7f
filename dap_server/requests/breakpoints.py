"""Setting breakpoints, also while the program runs."""

from __future__ import annotations

from dap_server.framing import Json
from dap_server.handlers import Arguments, Handler, Request, RequestError, Runs
from dap_server.session import Session
from dap_server.shapes import breakpoint_json
from interp.debugger.breakpoints import Breakpoint


def set_breakpoints(session: Session, request: Request) -> Json:
    wanted = [Arguments(each) for each in request.each("breakpoints", dict)]
    lines = [each.required("line", int) for each in wanted] or request.each("lines", int)
    source = Arguments(request.required("source", dict))
    path = source.optional("path", str)
    if not path or "\0" in path or source.get("sourceReference", 0):
        return {"breakpoints": [{"verified": False, "message": "This source is not a file"} for _ in lines]}
    breakpoints = [Breakpoint(session.client.line_in(line)) for line in lines]
    session.debugger.set_breakpoints(session.client.path_in(path), breakpoints)
    return {"breakpoints": [breakpoint_json(session, each) for each in breakpoints]}


def set_exception_breakpoints(session: Session, request: Request) -> None:
    """Some clients send this, empty, although no filter is offered."""
    if filters := request.each("filters", str):
        raise RequestError(f"There is no exception filter '{filters[0]}'")


HANDLERS = {
    "setBreakpoints": Handler(set_breakpoints, Runs.AT_ONCE),
    "setExceptionBreakpoints": Handler(set_exception_breakpoints, Runs.AT_ONCE),
}
