"""One JSON object a line. The frequent events are formatted directly, since `dumps` is slow."""

from __future__ import annotations

from dataclasses import asdict
from json import dumps
from json.encoder import encode_basestring_ascii as quote
from typing import Any, Final

from interp.recording.events import (
    Call,
    Catch,
    Error,
    Event,
    Fold,
    Line,
    Output,
    Resume,
    Return,
    Watch,
    Write,
    Yield,
)
from moonstep.tracing.formats.printer import Printer

FORMAT: Final = 1
_FIELDS: Final[dict[type[Event], tuple[str, ...]]] = {
    Error: ("value", "raiser", "level", "blamed", "catcher", "passed_on"),
    Catch: ("catcher", "value", "handled", "unwound", "unwound_count"),
    Resume: ("coroutine", "reason", "values"),
    Yield: ("reason", "status", "values"),
    Output: ("stream", "text"),
    Watch: ("expression", "old", "new"),
    Fold: ("passes", "events", "errors"),
}


def details(event: Event) -> dict[str, Any]:
    """The fields of one of the rarer events."""
    fields = {name: getattr(event, name) for name in _FIELDS[type(event)]}
    if type(event) is Error and event.blamed is not None:
        fields["blamed"] = asdict(event.blamed)
    elif type(event) is Output:  # strict readers refuse the lone surrogates that stand for stray bytes
        fields["text"] = event.text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
    return fields


class JsonlPrinter(Printer):
    def start(self, version: str, script: str) -> None:
        self._write(dumps({"event": "start", "format": FORMAT, "lua": version, "script": script}) + "\n")

    def show(self, event: Event) -> None:
        if type(event) is Line:
            rest = "}"
        elif type(event) is Write:
            old = "null" if event.old is None else quote(event.old)
            within = "" if event.environment is None else f', "environment": {quote(event.environment)}'
            rest = (
                f', "scope": "{event.scope}", "name": {quote(event.name)}, "old": {old}, '
                f'"new": {quote(event.new)}{within}}}'
            )
        elif type(event) is Call:
            parameters = "" if event.builtin else ", ".join(map(quote, event.function_info.parameters))
            rest = (
                f', "name": {quote(event.name)}, "parameters": [{parameters}], '
                f'"arguments": [{", ".join(map(quote, event.arguments))}], '
                f'"builtin": {"true" if event.builtin else "false"}, '
                f'"tail": {"true" if event.tail else "false"}, '
                f'"via": {"null" if event.via is None else quote(event.via)}}}'
            )
        elif type(event) is Return:
            rest = (
                f', "name": {quote(event.name)}, "values": [{", ".join(map(quote, event.values))}], '
                f'"builtin": {"true" if event.builtin else "false"}}}'
            )
        else:
            rest = ", " + dumps(details(event))[1:]
        if self.state:
            rest = f', "state": {self.state}{rest}'
        if event.time is not None:
            rest = f', "time": {event.time / 1000}{rest}'
        self._write(
            f'{{"event": "{event.kind}", "step": {event.step}, "thread": {event.thread_slice.thread}, '
            f'"depth": {event.depth}, "source": {quote(event.function_info.source.name)}, '
            f'"line": {event.line}{rest}\n'
        )
