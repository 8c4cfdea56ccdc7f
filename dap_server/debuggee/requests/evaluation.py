"""The console, watches and hovers."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.completions import complete
from interp.debugger.inspection.clipboard import source_text
from interp.debugger.inspection.variables import ValueList, Variable
from interp.runtime.frames import Frame

_RESULTS_SHOWN: Final = 20


def _frame(context: Context, request: Request) -> Frame | None:
    frame_id = request.optional("frameId", int)
    return None if frame_id is None else context.handles.frames.get(frame_id).frame


def _path(expression: str) -> str | None:
    """The expression in a form that can be indexed."""
    text = expression.strip()
    if re.fullmatch(r"[A-Za-z_]\w*(\.\w+|\[\w+\])*", text):
        return text
    return None if "--" in text or text.endswith(";") else f"({text})"


def evaluate(context: Context, request: Request) -> Json:
    evaluator, frame = context.debugger.evaluator, _frame(context, request)
    text, origin = request.required("expression", str), request.get("context", "")
    formatter = context.formatter(request, frame)
    if origin == "repl":
        try:
            values, snapshot = evaluator.console(text, frame)
        finally:
            context.flush_output()
    else:
        values, snapshot = evaluator.look(text, frame)
    display = formatter.display.styled(snapshot)
    if origin == "clipboard":
        return {"result": ", ".join([source_text(display, each) for each in values]), "variablesReference": 0}
    if len(values) == 1:
        path = None if origin == "repl" and not re.fullmatch(r"[\w.\[\]]+", text) else _path(text)
        return formatter.value(Variable("", values[0], None, path, snapshot), "result")
    shown = [display.value(value) for value in values[:_RESULTS_SHOWN]]
    result = ", ".join(shown + ["…"] * (len(values) > _RESULTS_SHOWN))
    return {"result": result, **formatter.reference(ValueList(values, snapshot) if values else None)}


def set_expression(context: Context, request: Request) -> Json:
    evaluator, frame = context.debugger.evaluator, _frame(context, request)
    target, formatter = request.required("expression", str), context.formatter(request, frame)
    try:
        value, snapshot = evaluator.assign(target, request.required("value", str), frame), None
    finally:
        context.flush_output()
    with suppress(DebuggerError):  # a __newindex may have stored something else
        (value,), snapshot = evaluator.look(target, frame)
    return formatter.value(Variable("", value, None, _path(target), snapshot))


def completions(context: Context, request: Request) -> Json:
    conventions, lines = context.conventions, request.required("text", str).split("\n")
    line = request.optional("line", int)
    index = 0 if line is None else min(max(conventions.line_in(line) - 1, 0), len(lines) - 1)
    units = max(request.required("column", int) - conventions.column_after(""), 0)
    typed = (
        lines[index].encode("utf-16-le", "surrogatepass")[: 2 * units].decode("utf-16-le", "surrogatepass")
    )
    prefix, found = complete(context.debugger.display, typed, _frame(context, request))
    span = {"length": len(prefix)}  # VS Code misreads a `start`, and takes this to end at the cursor
    return {"targets": [{"label": each.name, "type": each.kind, **span} for each in found]}


HANDLERS = {
    "evaluate": Handler(
        evaluate, Dispatch.LIVE, {"supportsEvaluateForHovers": True, "supportsClipboardContext": True}
    ),
    "setExpression": Handler(set_expression, Dispatch.STOPPED, {"supportsSetExpression": True}),
    "completions": Handler(
        completions,
        Dispatch.LIVE,
        {"supportsCompletionsRequest": True, "completionTriggerCharacters": [".", ":"]},
    ),
}
