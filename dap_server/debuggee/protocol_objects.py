"""The debugger's objects as the protocol's, for those that several requests and events share."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Final

from dap_server.debuggee.handlers import Arguments, RequestError
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.inspection.places import Place
from interp.debugger.inspection.stack import find_thread
from interp.debugger.sources.registry import Source
from interp.runtime.coroutines import Coroutine
from interp.runtime.text import to_text

if TYPE_CHECKING:
    from dap_server.debuggee.session import Session

MAIN_THREAD_ID: Final = 1


def thread_id(thread: Coroutine) -> int:
    return thread.number + MAIN_THREAD_ID


def requested_thread(session: Session, request: Arguments) -> Coroutine:
    number = request.required("threadId", int)
    thread = find_thread(session.debugger.vm, number - MAIN_THREAD_ID)
    if thread is None:
        raise RequestError(f"There is no thread {number}")
    return thread


def requested_place(session: Session, request: Arguments) -> Place | None:
    """`name` is a child of `variablesReference`, or else an expression in `frameId`."""
    name, reference = request.required("name", str), request.get("variablesReference", 0)
    if reference:
        return session.contents.get(reference).find(name).place
    frame_id = request.optional("frameId", int)
    entry = None if frame_id is None else session.frames.get(frame_id)
    return session.debugger.evaluator.place_of(name, entry.frame if entry and entry.code else None)


def file_json(session: Session, path: str) -> Json:
    return {"name": os.path.basename(path), "path": session.client.path_out(path)}


def source_json(session: Session, source: Source) -> Json:
    path = session.debugger.sources.shown_path(source)
    if path is not None:
        return file_json(session, path)
    with session.debugger.sources.lock:
        reference = session.sources.add(source, key=source.identity)
    return {"name": shown_text(session, source.name), "sourceReference": reference}


def shown_text(session: Session, string: str) -> str:
    """A Lua string as text, also before there is a program."""
    return session.debugger.display.text(string) if session.debugger.attached else to_text(string)


def requested_source(session: Session, request: Arguments) -> str | Source | None:
    """A path, or a loaded string. None for anything else, such as a string of an earlier session."""
    source = Arguments(request.required("source", dict))
    reference, path = source.get("sourceReference", 0), source.get("path", "")
    if reference:
        try:
            return session.sources.get(reference)
        except RequestError:
            return None
    path = session.client.path_in(path)
    return path if path and "\0" not in path else None


def breakpoint_json(session: Session, breakpoint: Breakpoint) -> Json:
    shape: Json = {"id": breakpoint.id, "verified": breakpoint.problem is None}
    if isinstance(breakpoint, LineBreakpoint):
        where = breakpoint.where
        shape["line"] = session.client.line_out(breakpoint.line or breakpoint.wanted_line)
        shape["source"] = file_json(session, where) if isinstance(where, str) else source_json(session, where)
    if breakpoint.problem is not None:
        shape["message"] = breakpoint.problem
    return shape
