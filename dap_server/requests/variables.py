"""Scopes and variables."""

from __future__ import annotations

from dap_server.framing import Json
from dap_server.handlers import Handler, Request, Runs
from dap_server.session import Session
from dap_server.shapes import reference_json, value_json
from interp.debugger.scopes import scopes_of
from interp.debugger.variables import Folder, Row

_SCOPE_HINTS = {"Locals": {"presentationHint": "locals"}, "Return": {"presentationHint": "returnValue"}}


def scopes(session: Session, request: Request) -> Json:
    debugger, entry = session.debugger, session.frames.get(request.required("frameId", int))
    found = scopes_of(debugger.vm, debugger.display, debugger.current_stop(), entry)
    return {"scopes": [_scope_json(session, scope) for scope in found]}


def _scope_json(session: Session, scope: Folder) -> Json:
    hint = _SCOPE_HINTS.get(scope.name, {})
    return {"name": scope.name, "expensive": False, **hint, **reference_json(session, scope.contents)}


def variables(session: Session, request: Request) -> Json:
    contents = session.contents.get(request.required("variablesReference", int))
    wanted, start, count = request.get("filter", ""), request.count("start"), request.count("count")
    end = start + count if count else None
    if wanted == "named":
        rows = contents.named()[start:end]
    elif wanted == "indexed":
        rows = contents.items(start, end or contents.length)
    elif start or count:  # a page of the items and the named rows together
        rows = contents.items(start, end or contents.length)
        if end is None or end > contents.length:
            rows += contents.named()[max(start - contents.length, 0) : end and end - contents.length]
    else:
        rows = contents.rows()
    return {"variables": [_row_json(session, row) for row in rows]}


def _row_json(session: Session, row: Row) -> Json:
    if isinstance(row, Folder):
        virtual = {"value": "", "presentationHint": {"kind": "virtual"}}
        return {"name": row.name, **virtual, **reference_json(session, row.contents)}
    return {"name": row.name, **value_json(session, row.value, "value")}


HANDLERS = {
    "scopes": Handler(scopes, Runs.STOPPED),
    "variables": Handler(variables, Runs.STOPPED),
}
