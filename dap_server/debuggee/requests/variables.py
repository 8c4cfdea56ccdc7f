"""Scopes and variables."""

from __future__ import annotations

from dap_server.debuggee.handlers import Handler, Request, RequestError, Runs
from dap_server.debuggee.protocol_values import HEX_FORMAT, Shaper
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.variables import Contents, Description, Folder, Row, Variable
from interp.runtime.values import first

_SCOPE_HINTS = {"Locals": {"presentationHint": "locals"}, "Return": {"presentationHint": "returnValue"}}


def scopes(session: Session, request: Request) -> Json:
    debugger, entry = session.debugger, session.frames.get(request.required("frameId", int))
    found = debugger.current_stop().scopes(debugger.display, entry)
    shaper = Shaper(session, request, entry.frame)
    return {"scopes": [_scope_json(shaper, scope) for scope in found]}


def _scope_json(shaper: Shaper, scope: Folder) -> Json:
    hint = _SCOPE_HINTS.get(scope.name, {})
    return {"name": scope.name, "expensive": False, **hint, **shaper.reference(scope.contents)}


def variables(session: Session, request: Request) -> Json:
    contents = session.contents.get(request.required("variablesReference", int))
    shaper = Shaper(session, request, contents.frame)
    if isinstance(contents, Description):
        return {"variables": [_description_json(session, shaper, contents.subject)]}
    return {"variables": [shaper.row(row) for row in _page(contents, request)]}


def _page(contents: Contents, request: Request) -> list[Row]:
    wanted, start, count = request.get("filter", ""), request.count("start"), request.count("count")
    end = start + count if count else None
    if wanted == "named":
        return contents.named()[start:end]
    rows = contents.folded_items(start) if end is None else contents.items(start, end)
    if wanted != "indexed" and (end is None or end > contents.length):
        rows += contents.named()[max(start - contents.length, 0) : end and end - contents.length]
    return rows


def _description_json(session: Session, shaper: Shaper, subject: Variable) -> Json:
    try:
        values, snapshot = session.debugger.evaluator.describe(subject.value, subject.snapshot)
    except DebuggerError as error:
        return {"name": "(tostring)", "value": f"error: {error}", "variablesReference": 0}
    return shaper.row(Variable("(tostring)", first(values), snapshot=snapshot))


def set_variable(session: Session, request: Request) -> Json:
    contents = session.contents.get(request.required("variablesReference", int))
    variable = contents.find(request.required("name", str))
    if variable.place is None:
        raise RequestError(f"'{variable.name}' cannot be changed")
    shaper = Shaper(session, request, contents.frame)
    try:
        value = session.debugger.evaluator.set_place(
            variable.place, request.required("value", str), contents.frame
        )
    finally:
        session.target.flush_output()
    return shaper.value(Variable(variable.name, value, variable.place, variable.path))


HANDLERS = {
    "scopes": Handler(scopes, Runs.STOPPED),
    "variables": Handler(variables, Runs.STOPPED, HEX_FORMAT),
    "setVariable": Handler(set_variable, Runs.STOPPED, {"supportsSetVariable": True}),
}
