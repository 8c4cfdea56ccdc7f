"""The debugger's objects as the protocol's, for those that several requests and events share."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Final

from dap_server.framing import Json
from dap_server.handlers import Arguments, RequestError
from interp.debugger.breakpoints import Breakpoint
from interp.debugger.sources import Source
from interp.debugger.stack import find_thread
from interp.debugger.variables import Contents, contents_of
from interp.runtime.coroutines import Coroutine
from interp.runtime.values import Value, type_name

if TYPE_CHECKING:
    from dap_server.session import Session

MAIN_THREAD_ID: Final = 1


def thread_id(thread: Coroutine) -> int:
    return thread.number + MAIN_THREAD_ID


def requested_thread(session: Session, request: Arguments) -> Coroutine:
    number = request.required("threadId", int)
    thread = find_thread(session.debugger.vm, number - MAIN_THREAD_ID)
    if thread is None:
        raise RequestError(f"There is no thread {number}")
    return thread


def file_json(session: Session, path: str) -> Json:
    return {"name": os.path.basename(path), "path": session.client.path_out(path)}


def source_json(session: Session, source: Source) -> Json:
    path = session.debugger.sources.shown_path(source)
    if path is not None:
        return file_json(session, path)
    name = session.debugger.display.text(source.name)
    return {"name": name, "sourceReference": session.sources.add(source, key=source)}


def breakpoint_json(session: Session, breakpoint: Breakpoint) -> Json:
    shape: Json = {
        "id": breakpoint.id,
        "verified": breakpoint.line is not None,
        "line": session.client.line_out(breakpoint.line or breakpoint.wanted_line),
        "source": file_json(session, breakpoint.path),
    }
    if breakpoint.problem is not None:
        shape["message"] = breakpoint.problem
    return shape


def reference_json(session: Session, contents: Contents | None) -> Json:
    if contents is None:
        return {"variablesReference": 0}
    counts = {"indexedVariables": contents.length} if contents.length else {}
    return {"variablesReference": session.contents.add(contents), **counts}


def value_json(session: Session, value: Value, text_field: str) -> Json:
    """The protocol calls the text `value` in some places and `result` in others."""
    display = session.debugger.display
    shape = {text_field: display.value(value), **reference_json(session, contents_of(display, value))}
    if session.client.shows_types:
        shape["type"] = type_name(value)
    return shape
