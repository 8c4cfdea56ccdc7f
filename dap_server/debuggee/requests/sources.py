"""The sources that the program has loaded, and the text of those that are in no file."""

from __future__ import annotations

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import Arguments
from dap_server.wire.framing import Json


def source(context: Context, request: Request) -> Json:
    reference = Arguments(request.get("source", {})).get("sourceReference", 0)
    found = context.handles.sources.get(reference or request.required("sourceReference", int))
    return {"content": context.objects.shown_text(found.text), "mimeType": "text/x-lua"}


def loaded_sources(context: Context, request: Request) -> Json:
    return {"sources": [context.objects.source_json(each) for each in context.debugger.sources.loaded()]}


HANDLERS = {
    "source": Handler(source, Dispatch.QUEUED),
    "loadedSources": Handler(loaded_sources, Dispatch.QUEUED, {"supportsLoadedSourcesRequest": True}),
}
