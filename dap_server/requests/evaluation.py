"""The console, watches and hovers."""

from __future__ import annotations

from dap_server.framing import Json
from dap_server.handlers import Handler, Request, Runs
from dap_server.session import Session
from dap_server.shapes import reference_json, value_json
from interp.debugger.evaluation import WATCH_SECONDS
from interp.debugger.variables import ValueList

_RESULTS_SHOWN = 20


def evaluate(session: Session, request: Request) -> Json:
    debugger, frame_id = session.debugger, request.optional("frameId", int)
    entry = None if frame_id is None else session.frames.get(frame_id)
    in_console = request.get("context", "") == "repl"
    try:
        results = debugger.evaluator.evaluate(
            request.required("expression", str),
            entry.frame if entry is not None and entry.code is not None else None,
            statements=in_console,
            seconds=None if in_console else WATCH_SECONDS,
        )
    finally:
        session.target.flush_output()
    if len(results) == 1:
        return value_json(session, results[0], "result")
    shown = [debugger.display.value(value) for value in results[:_RESULTS_SHOWN]]
    text = ", ".join(shown + ["…"] * (len(results) > _RESULTS_SHOWN))
    return {"result": text, **reference_json(session, ValueList(results) if results else None)}


HANDLERS = {
    "evaluate": Handler(evaluate, Runs.STOPPED, {"supportsEvaluateForHovers": True}),
}
