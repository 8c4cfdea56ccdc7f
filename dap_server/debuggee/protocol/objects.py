"""The debugger's objects as the protocol's, for those that several requests and events share."""

from __future__ import annotations

import os
from typing import Final

from dap_server.debuggee.protocol.handles import HandleTables
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint
from interp.debugger.debugger import Debugger
from interp.debugger.inspection.places import Place
from interp.debugger.inspection.stack import find_thread
from interp.debugger.sources.recorded import Fingerprint, awaited_by_name, awaited_by_number
from interp.debugger.sources.source import Place as SourcePlace
from interp.debugger.sources.source import Source
from interp.runtime.coroutines import Coroutine
from interp.runtime.text import to_text

MAIN_THREAD_ID: Final = 1


def thread_id(thread: Coroutine) -> int:
    return thread.number + MAIN_THREAD_ID


def file_json(conventions: ClientConventions, path: str) -> Json:
    return {"name": os.path.basename(path), "path": conventions.path_out(path)}


class ProtocolObjects:
    """Finds what a request names, and writes sources and breakpoints as JSON."""

    def __init__(self, debugger: Debugger, conventions: ClientConventions, handles: HandleTables) -> None:
        self._debugger, self._conventions, self._handles = debugger, conventions, handles

    def requested_thread(self, request: Arguments) -> Coroutine:
        number = request.required("threadId", int)
        thread = find_thread(self._debugger.vm, number - MAIN_THREAD_ID)
        if thread is None:
            raise RequestError(f"There is no thread {number}")
        return thread

    def requested_place(self, request: Arguments) -> Place | None:
        """`name` is a child of `variablesReference`, or else an expression in `frameId`."""
        name, reference = request.required("name", str), request.get("variablesReference", 0)
        if reference:
            return self._handles.variables.get(reference).find(name).place
        frame_id = request.optional("frameId", int)
        entry = None if frame_id is None else self._handles.frames.get(frame_id)
        return self._debugger.evaluator.place_of(name, entry.frame if entry and entry.code else None)

    def source_json(self, source: Source) -> Json:
        path = self._debugger.sources.shown_path(source)
        return self._text_json(source) if path is None else file_json(self._conventions, path)

    def _text_json(self, source: Source) -> Json:
        """The text as it was loaded, which the client asks us for."""
        number = source.identity.number if isinstance(source.identity, Fingerprint) else None
        with self._debugger.sources.lock:
            reference = self._handles.sources.add(source, source.identity, number)
        if source.path is None:
            body = {"name": self.shown_text(source.name), "sourceReference": reference}
            return {**body, "origin": "from the recording"} if source.is_recorded else body
        origin = "the text that is running, which its file no longer has"
        return {"name": os.path.basename(source.path), "sourceReference": reference, "origin": origin}

    def place_json(self, place: SourcePlace) -> Json:
        source = file_json(self._conventions, place.path) if place.path else self._text_json(place.source)
        return {"source": source, "line": self._conventions.line_out(place.line)}

    def shown_text(self, string: str) -> str:
        """A Lua string as text, also before there is a program."""
        return self._debugger.display.text(string) if self._debugger.attached else to_text(string)

    def requested_source(self, request: Arguments) -> str | Source | None:
        """A path, or a loaded string. None for anything else, such as a string of an earlier session.

        In a recording, what is not loaded or has no file here is awaited.
        """
        is_recorded = self._debugger.sources.recorded is not None
        source = Arguments(request.required("source", dict))
        reference, path = source.get("sourceReference", 0), source.get("path", "")
        if reference:
            try:
                return self._handles.sources.get(reference)
            except RequestError:
                return awaited_by_number(reference) if is_recorded else None
        path = self._conventions.path_in(path)
        if is_recorded and (name := path or source.get("name", "")) and not os.path.isfile(path):
            return awaited_by_name(name)
        return path if path and "\0" not in path else None

    def breakpoint_json(self, breakpoint: Breakpoint) -> Json:
        body: Json = {"id": breakpoint.id, "verified": breakpoint.problem is None}
        if isinstance(breakpoint, LineBreakpoint):
            where = breakpoint.where
            body["line"] = self._conventions.line_out(breakpoint.line or breakpoint.wanted_line)
            if isinstance(where, str):  # given a source without a path, VS Code loses the breakpoint's place
                body["source"] = file_json(self._conventions, where)
        if breakpoint.problem is not None:
            body["message"] = breakpoint.problem
            if isinstance(breakpoint, LineBreakpoint) and breakpoint.is_pending:
                body["reason"] = "pending"
        return body
