"""Saving the session as a recording."""

from __future__ import annotations

import os

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json


def save_recording(context: Context, request: Request) -> Json:
    path = context.conventions.path_in(request.required("path", str))
    if not path or "\0" in path:
        raise RequestError("'path' must be a path")
    context.save(path)
    return {"path": context.conventions.path_out(os.path.abspath(path))}


HANDLERS = {"moonstep/saveRecording": Handler(save_recording, Dispatch.QUEUED)}
