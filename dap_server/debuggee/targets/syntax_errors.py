"""A program that does not compile has no frame to stop in, so its place goes with an output event."""

from __future__ import annotations

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.protocol.objects import file_json
from dap_server.wire.conventions import ClientConventions
from interp.engine.chunks import short_name
from interp.engine.loader import LoadError
from interp.runtime.text import from_system
from interp.stdlib.program import Program


def report_syntax_error(
    events: Events, conventions: ClientConventions, program: Program, script: str, path: str
) -> None:
    """Lua's own message has gone to stderr. It may abbreviate the path, and an editor cannot follow that."""
    error, name = program.error, short_name("@" + from_system(script), program.vm.dialect, at_load=True)
    if isinstance(error, LoadError) and error.line and error.message.startswith(f"{name}:"):
        place = {"source": file_json(conventions, path), "line": conventions.line_out(error.line)}
        text = f"Syntax error in {path}:{error.line}\n"
        events.send("output", {"category": "important", "output": text, **place})
