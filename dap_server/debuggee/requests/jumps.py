"""The calls that a step in can aim at, and jumps within the stopped function."""

from __future__ import annotations

from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json
from interp.debugger.control.jumps import calls_ahead, statement_on
from interp.debugger.inspection.stack import StackEntry
from interp.engine.prototype import Prototype
from interp.syntax import ast

_MAX_LABEL: Final = 60


def step_in_targets(context: Context, request: Request) -> Json:
    stop, entry = (
        context.debugger.current_stop(),
        context.handles.frames.get(request.required("frameId", int)),
    )
    code = entry.code
    if code is None or entry.frame is not stop.frame:
        return {"targets": []}
    calls = enumerate(calls_ahead(stop), 1)
    return {"targets": [{"id": number, "label": _label(context, code, call)} for number, call in calls]}


def _label(context: Context, code: Prototype, call: ast.Call) -> str:
    text = " ".join(context.debugger.display.text(code.chunk.text[call.start : call.end]).split())
    return text if len(text) <= _MAX_LABEL else text[:_MAX_LABEL] + "…"


def goto_targets(context: Context, request: Request) -> Json:
    """Offers even a jump that `goto` will refuse, since only that can tell the user why."""
    stop, line = context.debugger.current_stop(), context.conventions.line_in(request.required("line", int))
    code, where = StackEntry(stop.thread, stop.frame).code, context.objects.requested_source(request)
    target = statement_on(context.debugger.sources, code, where, line) if code and where else None
    if target is None:
        return {"targets": []}
    return {
        "targets": [{"id": target.index, "label": f"line {line}", "line": context.conventions.line_out(line)}]
    }


def goto(context: Context, request: Request) -> None:
    stop, number = context.debugger.current_stop(), request.required("targetId", int)
    if context.objects.requested_thread(request) is not stop.thread:
        raise RequestError("Only the thread that stopped can jump")
    code = StackEntry(stop.thread, stop.frame).code
    operations = code.operations if code else []
    target = next((each for each in operations if each.stops and each.index == number), None)
    if target is None:
        raise RequestError(f"There is no goto target {number}")
    context.debugger.jump(target)


HANDLERS = {
    "stepInTargets": Handler(step_in_targets, Dispatch.STOPPED, {"supportsStepInTargetsRequest": True}),
    "gotoTargets": Handler(goto_targets, Dispatch.STOPPED, {"supportsGotoTargetsRequest": True}),
    "goto": Handler(goto, Dispatch.STOPPED),
}
