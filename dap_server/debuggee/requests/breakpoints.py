"""Setting breakpoints, also while the program runs."""

from __future__ import annotations

from collections.abc import Sequence

from dap_server.debuggee.handlers import Arguments, Handler, Request, RequestError, Runs
from dap_server.debuggee.protocol_objects import (
    breakpoint_json,
    requested_place,
    requested_source,
    shown_text,
)
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.data import DataBreakpoint
from interp.debugger.breakpoints.functions import FunctionBreakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.errors import DebuggerError


def _trigger(wanted: Arguments) -> Trigger:
    return Trigger(
        wanted.get("condition", "").strip(),
        wanted.get("hitCondition", "").strip(),
        wanted.get("logMessage", ""),
    )


def _wanted(request: Request) -> list[Arguments]:
    return [Arguments(each) for each in request.each("breakpoints", dict)]


def _reply(session: Session, breakpoints: Sequence[Breakpoint]) -> Json:
    return {"breakpoints": [breakpoint_json(session, each) for each in breakpoints]}


def set_breakpoints(session: Session, request: Request) -> Json:
    wanted = _wanted(request) or [Arguments({"line": line}) for line in request.each("lines", int)]
    breakpoints = [
        LineBreakpoint(session.client.line_in(each.required("line", int)), trigger=_trigger(each))
        for each in wanted
    ]
    where = requested_source(session, request)
    if where is None:
        why = "This source is neither a file nor a string that this run has loaded"
        return {"breakpoints": [{"verified": False, "message": why} for _ in breakpoints]}
    session.debugger.set_breakpoints(where, breakpoints)
    return _reply(session, breakpoints)


def breakpoint_locations(session: Session, request: Request) -> Json:
    client, line, where = session.client, request.required("line", int), requested_source(session, request)
    if where is None:
        return {"breakpoints": []}
    last, statements = request.get("endLine", line), session.debugger.breakpoints.lines.locations(where)
    start, end = (line, request.get("column", 0)), (last, request.get("endColumn", 1 << 53))
    places = [
        (client.line_out(each), client.column_after(shown_text(session, statements.text_before(each))))
        for each in statements.lines
        if line <= client.line_out(each) <= last
    ]
    return {"breakpoints": [{"line": each[0], "column": each[1]} for each in places if start <= each <= end]}


def set_function_breakpoints(session: Session, request: Request) -> Json:
    breakpoints = [
        FunctionBreakpoint(each.required("name", str).strip(), trigger=_trigger(each))
        for each in _wanted(request)
    ]
    session.debugger.breakpoints.functions.replace(breakpoints)
    return _reply(session, breakpoints)


def data_breakpoint_info(session: Session, request: Request) -> Json:
    debugger, name = session.debugger, request.required("name", str)
    try:
        data_id = debugger.breakpoints.data.offer(name, requested_place(session, request))
    except DebuggerError as error:
        return {"dataId": None, "description": str(error)}
    return {"dataId": data_id, "description": name, "accessTypes": ["write"], "canPersist": False}


def set_data_breakpoints(session: Session, request: Request) -> Json:
    wanted = _wanted(request)
    if any(each.get("accessType", "write") != "write" for each in wanted):
        raise RequestError("'accessType' must be 'write': reads cannot be watched")
    breakpoints = [DataBreakpoint(each.required("dataId", str), trigger=_trigger(each)) for each in wanted]
    session.debugger.breakpoints.data.replace(breakpoints)
    return _reply(session, breakpoints)


_TRIGGERS = ("supportsConditionalBreakpoints", "supportsHitConditionalBreakpoints", "supportsLogPoints")

HANDLERS = {
    "setBreakpoints": Handler(set_breakpoints, Runs.AT_ONCE, dict.fromkeys(_TRIGGERS, True)),
    "breakpointLocations": Handler(
        breakpoint_locations, Runs.AT_ONCE, {"supportsBreakpointLocationsRequest": True}
    ),
    "setFunctionBreakpoints": Handler(
        set_function_breakpoints, Runs.AT_ONCE, {"supportsFunctionBreakpoints": True}
    ),
    "dataBreakpointInfo": Handler(data_breakpoint_info, Runs.STOPPED),
    "setDataBreakpoints": Handler(set_data_breakpoints, Runs.IN_TURN, {"supportsDataBreakpoints": True}),
}
