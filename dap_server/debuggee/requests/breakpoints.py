"""Setting breakpoints, also while the program runs."""

from __future__ import annotations

from collections.abc import Sequence

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import Arguments, RequestError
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


def _reply(context: Context, breakpoints: Sequence[Breakpoint]) -> Json:
    return {"breakpoints": [context.objects.breakpoint_json(each) for each in breakpoints]}


def set_breakpoints(context: Context, request: Request) -> Json:
    wanted = _wanted(request) or [Arguments({"line": line}) for line in request.each("lines", int)]
    breakpoints = [
        LineBreakpoint(context.conventions.line_in(each.required("line", int)), trigger=_trigger(each))
        for each in wanted
    ]
    where = context.objects.requested_source(request)
    if where is None:
        why = "This source is neither a file nor a string that this run has loaded"
        return {"breakpoints": [{"verified": False, "message": why} for _ in breakpoints]}
    context.debugger.set_breakpoints(where, breakpoints)
    return _reply(context, breakpoints)


def breakpoint_locations(context: Context, request: Request) -> Json:
    conventions, line, where = (
        context.conventions,
        request.required("line", int),
        context.objects.requested_source(request),
    )
    if where is None:
        return {"breakpoints": []}
    last, columns = request.get("endLine", line), context.debugger.breakpoints.lines.columns(where)
    start, end = (line, request.get("column", 0)), (last, request.get("endColumn", 1 << 53))
    places = [
        (
            conventions.line_out(each),
            conventions.column_after(context.objects.shown_text(text_before)),
        )
        for each, text_before in columns.items()
        if line <= conventions.line_out(each) <= last
    ]
    return {"breakpoints": [{"line": each[0], "column": each[1]} for each in places if start <= each <= end]}


def set_function_breakpoints(context: Context, request: Request) -> Json:
    breakpoints = [
        FunctionBreakpoint(each.required("name", str).strip(), trigger=_trigger(each))
        for each in _wanted(request)
    ]
    context.debugger.breakpoints.functions.replace(breakpoints)
    return _reply(context, breakpoints)


def data_breakpoint_info(context: Context, request: Request) -> Json:
    debugger, name = context.debugger, request.required("name", str)
    try:
        data_id = debugger.breakpoints.data.offer(name, context.objects.requested_place(request))
    except DebuggerError as error:
        return {"dataId": None, "description": str(error)}
    return {"dataId": data_id, "description": name, "accessTypes": ["write"], "canPersist": False}


def set_data_breakpoints(context: Context, request: Request) -> Json:
    wanted = _wanted(request)
    if any(each.get("accessType", "write") != "write" for each in wanted):
        raise RequestError("'accessType' must be 'write': reads cannot be watched")
    breakpoints = [DataBreakpoint(each.required("dataId", str), trigger=_trigger(each)) for each in wanted]
    context.debugger.breakpoints.data.replace(breakpoints)
    return _reply(context, breakpoints)


_TRIGGERS = ("supportsConditionalBreakpoints", "supportsHitConditionalBreakpoints", "supportsLogPoints")

HANDLERS = {
    "setBreakpoints": Handler(set_breakpoints, Dispatch.IMMEDIATE, dict.fromkeys(_TRIGGERS, True)),
    "breakpointLocations": Handler(
        breakpoint_locations, Dispatch.IMMEDIATE, {"supportsBreakpointLocationsRequest": True}
    ),
    "setFunctionBreakpoints": Handler(
        set_function_breakpoints, Dispatch.IMMEDIATE, {"supportsFunctionBreakpoints": True}
    ),
    "dataBreakpointInfo": Handler(data_breakpoint_info, Dispatch.STOPPED),
    "setDataBreakpoints": Handler(set_data_breakpoints, Dispatch.QUEUED, {"supportsDataBreakpoints": True}),
}
