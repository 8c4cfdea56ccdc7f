"""Scopes and variables."""

from __future__ import annotations

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.debuggee.protocol.values import HEX_FORMAT, ValueFormatter
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.variables import Contents, Description, Folder, Row, Variable
from interp.runtime.values import first

_SCOPE_HINTS = {"Locals": {"presentationHint": "locals"}, "Return": {"presentationHint": "returnValue"}}


def scopes(context: Context, request: Request) -> Json:
    debugger, entry = context.debugger, context.handles.frames.get(request.required("frameId", int))
    found = debugger.current_stop().scopes(debugger.display, entry)
    formatter = context.formatter(request, entry.frame)
    return {"scopes": [_scope_json(formatter, scope) for scope in found]}


def _scope_json(formatter: ValueFormatter, scope: Folder) -> Json:
    hint = _SCOPE_HINTS.get(scope.name, {})
    return {"name": scope.name, "expensive": False, **hint, **formatter.reference(scope.contents)}


def variables(context: Context, request: Request) -> Json:
    contents = context.handles.variables.get(request.required("variablesReference", int))
    formatter = context.formatter(request, contents.frame)
    if isinstance(contents, Description):
        return {"variables": [_description_json(context, formatter, contents.subject)]}
    return {"variables": formatter.rows(_page(contents, request))}


def _page(contents: Contents, request: Request) -> list[Row]:
    wanted, start, count = request.get("filter", ""), request.count("start"), request.count("count")
    end = start + count if count else None
    if wanted == "named":
        return contents.named()[start:end]
    rows = contents.folded_items(start) if end is None else contents.items(start, end)
    if wanted != "indexed" and (end is None or end > contents.length):
        rows += contents.named()[max(start - contents.length, 0) : end and end - contents.length]
    return rows


def _description_json(context: Context, formatter: ValueFormatter, subject: Variable) -> Json:
    try:
        values, snapshot = context.debugger.evaluator.describe(subject.value, subject.snapshot)
    except DebuggerError as error:
        return {"name": "(tostring)", "value": f"error: {error}", "variablesReference": 0}
    return formatter.row(Variable("(tostring)", first(values), snapshot=snapshot))


def set_variable(context: Context, request: Request) -> Json:
    contents = context.handles.variables.get(request.required("variablesReference", int))
    variable = contents.find(request.required("name", str))
    if variable.place is None:
        raise RequestError(f"'{variable.name}' cannot be changed")
    formatter = context.formatter(request, contents.frame)
    try:
        value = context.debugger.evaluator.set_place(
            variable.place, request.required("value", str), contents.frame
        )
    finally:
        context.flush_output()
    return formatter.value(Variable(variable.name, value, variable.place, variable.path, key=variable.key))


HANDLERS = {
    "scopes": Handler(scopes, Dispatch.STOPPED),
    "variables": Handler(variables, Dispatch.LIVE, HEX_FORMAT),
    "setVariable": Handler(set_variable, Dispatch.STOPPED, {"supportsSetVariable": True}),
}
