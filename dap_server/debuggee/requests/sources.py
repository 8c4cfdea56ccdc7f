"""The sources that the program has loaded, and the text of those that are in no file."""

from __future__ import annotations

from dap_server.debuggee.handlers import Arguments, Handler, Request, Runs
from dap_server.debuggee.protocol_objects import shown_text, source_json
from dap_server.debuggee.session import Session
from dap_server.wire.framing import Json


def source(session: Session, request: Request) -> Json:
    reference = Arguments(request.get("source", {})).get("sourceReference", 0)
    found = session.sources.get(reference or request.required("sourceReference", int))
    return {"content": shown_text(session, found.text), "mimeType": "text/x-lua"}


def loaded_sources(session: Session, request: Request) -> Json:
    return {"sources": [source_json(session, each) for each in session.debugger.sources.loaded()]}


HANDLERS = {
    "source": Handler(source, Runs.IN_TURN),
    "loadedSources": Handler(loaded_sources, Runs.IN_TURN, {"supportsLoadedSourcesRequest": True}),
}
