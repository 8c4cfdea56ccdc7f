"""Carries the editor's breakpoints from one backend to the next, under the ids that the editor knows."""

from __future__ import annotations

from itertools import count
from typing import Any, Final

from dap_server.wire.framing import Json

SETTERS: Final = ("setBreakpoints", "setFunctionBreakpoints", "setExceptionBreakpoints", "setDataBreakpoints")
_STALE_MESSAGE: Final = "This breakpoint belonged to the previous run"


class BreakpointSync:
    def __init__(self) -> None:
        self._settings: dict[str, tuple[Json, list[Json]]] = {}  # the newest request, and its answer
        self._ids: dict[int, int] = {}  # the backend's to the editor's
        self._next_ids = count(1)

    def note(self, request: Json, response: Json) -> None:
        """Remembers a successful setter, and rewrites its response for the editor."""
        answered = _breakpoints(response)
        for each in answered:
            self._rename(each)
        source = _source(request)
        key = f"{request['command']} {source.get('sourceReference') or source.get('path')}"
        self._settings.pop(key, None)
        self._settings[key] = request, answered

    def translate(self, event: Json) -> None:
        body = event.get("body") or {}
        if event.get("event") == "breakpoint":
            self._rename(body["breakpoint"])
        elif "hitBreakpointIds" in body:
            body["hitBreakpointIds"] = [self._editors_id(each) for each in body["hitBreakpointIds"]]

    def begin(self, keeps_references: bool) -> tuple[list[tuple[Json, list[Json]]], list[Json]]:
        """The settings to repeat on a new backend, and the breakpoints that mean nothing there.

        A recording's sources have the same references in every run.
        """
        self._ids.clear()
        lost: list[Json] = []
        for key, (request, answered) in list(self._settings.items()):
            is_lost = _source(request).get("sourceReference") and not keeps_references
            if request["command"] == "setDataBreakpoints" or is_lost:
                del self._settings[key]
                ids = [each["id"] for each in answered if "id" in each]
                lost += [{"id": each, "verified": False, "message": _STALE_MESSAGE} for each in ids]
        return list(self._settings.values()), lost

    def repeated(self, answered: list[Json], response: Json) -> list[Json]:
        """Pairs the new breakpoints with the old, and gives them as the editor should now see them."""
        changed = []
        for old, new in zip(answered, _breakpoints(response), strict=False):
            if "id" in old and "id" in new:
                self._ids[new["id"]] = old["id"]
                changed.append({**new, "id": old["id"]})
        return changed

    def _rename(self, breakpoint: Json) -> None:
        if "id" in breakpoint:
            breakpoint["id"] = self._editors_id(breakpoint["id"])

    def _editors_id(self, number: int) -> int:
        if number not in self._ids:
            self._ids[number] = next(self._next_ids)
        return self._ids[number]


def _breakpoints(response: Json) -> list[Json]:
    found: list[Json] = (response.get("body") or {}).get("breakpoints", [])
    return found


def _source(request: Json) -> Json:
    source: Any = (request.get("arguments") or {}).get("source")
    return source if isinstance(source, dict) else {}
