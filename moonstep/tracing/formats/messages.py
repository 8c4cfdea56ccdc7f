"""What the pretty form says of each event."""

from __future__ import annotations

from typing import Final

from interp.recording.events import Call, Catch, Error, Fold, Holes, Resume, Return, Watch, Write, Yield
from moonstep.tracing.canvas import Span

_VALUE: Final = "yellow"
_THREAD_COLOURS: Final = ("cyan", "magenta", "green", "blue", "yellow")
_SCOPES: Final = {
    "upvalue": "upvalue ",
    "global": "global ",
    "metatable": "metatable of ",
    "environment": "environment of ",
}


def thread_style(thread: int) -> str:
    return _THREAD_COLOURS[(thread - 1) % len(_THREAD_COLOURS)] if thread else "dim"


def _values(lead: str, values: list[str]) -> list[Span]:
    return [("dim", lead), (_VALUE, ", ".join(values))] if values else []


def position(source: str, line: int | None) -> str:
    """The folder is left to the heading above the file's lines."""
    return f"{source if source.startswith('[') else source.rpartition('/')[2]}:{line}"


def call(event: Call) -> list[Span]:
    lead = "tail call " if event.tail else "handler " if event.via == "handler" else ""
    spans = [("dim", lead)] if lead else []
    spans += [("bold", event.name), ("", "(")]
    names = () if event.builtin else event.function_info.parameters
    for index, value in enumerate(event.arguments):
        label = f"{names[index]} = " if index < len(names) else ""
        spans += [("", f", {label}" if index else label), (_VALUE, value)]
    spans.append(("", ")"))
    if event.via not in (None, "handler", event.name):
        spans.append(("dim", f" via {event.via}"))
    return spans


def returned(event: Return) -> list[Span]:
    return [("bold", event.name), *(_values(" returns ", event.values) or [("dim", " returns")])]


def write(event: Write) -> list[Span]:
    lead = ("dim", "· " + _SCOPES.get(event.scope, ""))
    if event.old is None:
        return [lead, ("", event.name), ("dim", " = "), (_VALUE, event.new)]
    within = f" in {event.environment}" if event.environment else ""
    return [lead, ("", event.name), ("dim", f"{within}: {event.old} → "), (_VALUE, event.new)]


def watch(event: Watch) -> list[Span]:
    change = " = " if event.old is None else f": {event.old} → "
    return [("bold blue", f"? {event.expression}"), ("dim", change), (_VALUE, event.new)]


def holes(event: Holes) -> list[Span]:
    return [
        ("bold magenta", f"! length {event.length} of a table with a hole at [{event.first}]: "),
        (_VALUE, event.table),
    ]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def fold(event: Fold) -> list[Span]:
    where = f" of the loop at {position(event.source, event.line)}"
    amount = counted(event.passes, "pass") if event.passes else "more"
    spans = [("bold", f"… {amount}"), ("dim", f"{where} folded")]
    return [*spans, ("red", f", with {counted(event.errors, 'error')}")] if event.errors else spans


def error(event: Error) -> list[Span]:
    return [
        ("bold red", "✗ uncaught error " if event.catcher == "uncaught" else "✗ error "),
        ("red", event.value),
    ]


def blame(event: Error) -> list[Span]:
    where = f" at {position(event.source, event.line)}" if event.depth else ""
    if event.passed_on:
        return [("dim", f"passed on by coroutine.wrap{where}")]
    by = f" by {event.raiser}" if event.raiser not in (None, "error") else ""
    spans = [("dim", f"raised{by}{where}")]
    if event.level is not None:
        place = event.blamed
        spans += [("dim", "; "), ("", f"level {event.level} blames ")]
        if place is None:
            spans.append(("", "no one"))
        elif place.source is None:
            spans += [("bold", place.function), ("", ", which has no line")]
        elif event.level == 1 and (place.source, place.line) == (event.source, event.line):
            spans.append(("", "that line"))
        else:
            spans += [("bold", place.function), ("", f" at {position(place.source, place.line)}")]
    return spans


def catch(event: Catch) -> list[Span]:
    if event.catcher == "coroutine":
        spans = [("red", "nothing in the coroutine catches it")]
    else:
        where = f" at {position(event.source, event.line)}" if event.depth else ""
        spans = [("bold green", f"caught by {event.catcher}"), ("green", where)]
    if event.unwound:
        more = event.unwound_count - len(event.unwound)
        verb = "it ends" if event.catcher == "coroutine" else "it unwound"
        spans.append(("dim", f"; {verb} {', '.join(event.unwound)}{f' and {more} more' if more else ''}"))
    return spans


def handled(event: Catch) -> list[Span]:
    return _values("the handler made it ", [event.value])


def resume(event: Resume) -> list[Span]:
    style = "bold " + thread_style(event.coroutine)
    return [(style, f"→ {event.reason} coroutine#{event.coroutine}"), *_values(" with ", event.values)]


def yielded(event: Yield) -> list[Span]:
    verb = {"yield": "yields", "return": "ends", "error": "fails"}[event.reason]
    return [
        ("bold " + thread_style(event.thread), f"← coroutine#{event.thread} {verb}"),
        *_values(" " if event.reason == "yield" else " with ", event.values),
        ("dim", f" (now {event.status})"),
    ]
