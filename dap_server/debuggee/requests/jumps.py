"""The calls that a step in can aim at, and jumps within the stopped function."""

from __future__ import annotations

from typing import Final

from dap_server.debuggee.handlers import Arguments, Handler, Request, RequestError, Runs
from dap_server.debuggee.protocol_objects import requested_thread
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.control.jumps import calls_ahead, statement_on
from interp.debugger.inspection.stack import StackEntry
from interp.debugger.sources.registry import file_key
from interp.engine.prototype import Prototype
from interp.syntax import ast

_LABEL_ROOM: Final = 60


def step_in_targets(session: Session, request: Request) -> Json:
    stop, entry = session.debugger.current_stop(), session.frames.get(request.required("frameId", int))
    code = entry.code
    if code is None or entry.frame is not stop.frame:
        return {"targets": []}
    calls = enumerate(calls_ahead(stop), 1)
    return {"targets": [{"id": number, "label": _label(session, code, call)} for number, call in calls]}


def _label(session: Session, code: Prototype, call: ast.Call) -> str:
    text = " ".join(session.debugger.display.text(code.chunk.text[call.start : call.end]).split())
    return text if len(text) <= _LABEL_ROOM else text[:_LABEL_ROOM] + "…"


def goto_targets(session: Session, request: Request) -> Json:
    """Offers even a jump that `goto` will refuse, since only that can tell the user why."""
    stop, line = session.debugger.current_stop(), session.client.line_in(request.required("line", int))
    code, source = StackEntry(stop.thread, stop.frame).code, Arguments(request.required("source", dict))
    target = statement_on(code, line) if code and _is_source_of(session, source, code) else None
    if target is None:
        return {"targets": []}
    return {"targets": [{"id": target.index, "label": f"line {line}", "line": session.client.line_out(line)}]}


def _is_source_of(session: Session, given: Arguments, code: Prototype) -> bool:
    source = session.debugger.sources.of(code.chunk)
    if reference := given.count("sourceReference"):
        return session.sources.get(reference) is source
    return file_key(session.client.path_in(given.required("path", str))) == source.key


def goto(session: Session, request: Request) -> None:
    stop, number = session.debugger.current_stop(), request.required("targetId", int)
    if requested_thread(session, request) is not stop.thread:
        raise RequestError("Only the thread that stopped can jump")
    code = StackEntry(stop.thread, stop.frame).code
    operations = code.operations if code else []
    target = next((each for each in operations if each.stops and each.index == number), None)
    if target is None:
        raise RequestError(f"There is no goto target {number}")
    session.debugger.jump(target)


HANDLERS = {
    "stepInTargets": Handler(step_in_targets, Runs.STOPPED, {"supportsStepInTargetsRequest": True}),
    "gotoTargets": Handler(goto_targets, Runs.STOPPED, {"supportsGotoTargetsRequest": True}),
    "goto": Handler(goto, Runs.STOPPED),
}
