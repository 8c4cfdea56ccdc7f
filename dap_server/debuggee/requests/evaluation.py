"""The console, watches and hovers."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Final

from dap_server.debuggee.handlers import Handler, Request, Runs
from dap_server.debuggee.protocol_values import Shaper
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json
from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.completions import complete
from interp.debugger.inspection.clipboard import source_text
from interp.debugger.inspection.variables import ValueList, Variable
from interp.runtime.frames import Frame

_RESULTS_SHOWN: Final = 20


def _frame(session: Session, request: Request) -> Frame | None:
    frame_id = request.optional("frameId", int)
    return None if frame_id is None else session.frames.get(frame_id).frame


def _path(expression: str) -> str | None:
    """The expression in a form that can be indexed."""
    text = expression.strip()
    if re.fullmatch(r"[A-Za-z_]\w*(\.\w+|\[\w+\])*", text):
        return text
    return None if "--" in text or text.endswith(";") else f"({text})"


def evaluate(session: Session, request: Request) -> Json:
    evaluator, frame = session.debugger.evaluator, _frame(session, request)
    text, context = request.required("expression", str), request.get("context", "")
    shaper = Shaper(session, request, frame)
    if context == "repl":
        try:
            values, snapshot = evaluator.console(text, frame)
        finally:
            session.target.flush_output()
    else:
        values, snapshot = evaluator.look(text, frame)
    display = shaper.display.styled(snapshot)
    if context == "clipboard":
        return {"result": ", ".join([source_text(display, each) for each in values]), "variablesReference": 0}
    if len(values) == 1:
        path = None if context == "repl" and not re.fullmatch(r"[\w.\[\]]+", text) else _path(text)
        return shaper.value(Variable("", values[0], None, path, snapshot), "result")
    shown = [display.value(value) for value in values[:_RESULTS_SHOWN]]
    result = ", ".join(shown + ["…"] * (len(values) > _RESULTS_SHOWN))
    return {"result": result, **shaper.reference(ValueList(values, snapshot) if values else None)}


def set_expression(session: Session, request: Request) -> Json:
    evaluator, frame = session.debugger.evaluator, _frame(session, request)
    target, shaper = request.required("expression", str), Shaper(session, request, frame)
    try:
        value, snapshot = evaluator.assign(target, request.required("value", str), frame), None
    finally:
        session.target.flush_output()
    with suppress(DebuggerError):  # a __newindex may have stored something else
        (value,), snapshot = evaluator.look(target, frame)
    return shaper.value(Variable("", value, None, _path(target), snapshot))


def completions(session: Session, request: Request) -> Json:
    client, lines = session.client, request.required("text", str).split("\n")
    line = request.optional("line", int)
    index = 0 if line is None else min(max(client.line_in(line) - 1, 0), len(lines) - 1)
    units = max(request.required("column", int) - client.column_after(""), 0)
    typed = (
        lines[index].encode("utf-16-le", "surrogatepass")[: 2 * units].decode("utf-16-le", "surrogatepass")
    )
    prefix, found = complete(session.debugger.display, typed, _frame(session, request))
    span = {"start": client.column_after(typed) - len(prefix), "length": len(prefix)}
    return {"targets": [{"label": each.name, "type": each.kind, **span} for each in found]}


HANDLERS = {
    "evaluate": Handler(
        evaluate, Runs.STOPPED, {"supportsEvaluateForHovers": True, "supportsClipboardContext": True}
    ),
    "setExpression": Handler(set_expression, Runs.STOPPED, {"supportsSetExpression": True}),
    "completions": Handler(
        completions,
        Runs.STOPPED,
        {"supportsCompletionsRequest": True, "completionTriggerCharacters": [".", ":"]},
    ),
}
