"""Which frames an editor dims. It opens the first that is not dimmed, so this also sets the focus."""

from __future__ import annotations

from interp.debugger.control.stops import Stop
from interp.debugger.inspection.unwinding import users_frame
from interp.debugger.sources.registry import Sources
from interp.engine.chunks import Chunk
from interp.runtime.frames import FUNCTION, nearest_lua_frame


class Dimming:
    """Library code is dimmed, but for the file in focus: VS Code dims whole files."""

    def __init__(self, stop: Stop, sources: Sources) -> None:
        self._sources = sources
        raised = stop.raised if stop.reason == "exception" else None
        focus = (raised and users_frame(raised, sources)) or nearest_lua_frame(stop.frame)
        self._in_focus = None if focus is None else sources.of(focus[FUNCTION].code.chunk).identity

    def dims(self, chunk: Chunk) -> bool:
        return not self._sources.is_user_code(chunk) and self._sources.of(chunk).identity != self._in_focus
