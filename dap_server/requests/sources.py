"""The text of chunks that are in no file."""

from __future__ import annotations

from dap_server.framing import Json
from dap_server.handlers import Arguments, Handler, Request, Runs
from dap_server.session import Session


def source(session: Session, request: Request) -> Json:
    reference = Arguments(request.get("source", {})).get("sourceReference", 0)
    found = session.sources.get(reference or request.required("sourceReference", int))
    return {"content": session.debugger.display.text(found.text), "mimeType": "text/x-lua"}


HANDLERS = {
    "source": Handler(source, Runs.IN_TURN),
}
