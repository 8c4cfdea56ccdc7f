"""Draws an uncaught error: each call with its source and variables, and the message last. It runs no Lua."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Final

from interp.debugger.inspection.bindings import named_locals
from interp.engine.prototype import Prototype
from interp.recording.encodings import UTF8, message_text
from interp.recording.events import Source
from interp.recording.function_info import FunctionInfoCache
from interp.recording.previews import Previews
from interp.recording.spelling import printable
from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, SITE, Frame, current_line, lost_tail_calls, stack
from interp.runtime.machine import Machine
from interp.runtime.values import Function, Value
from moonstep.tracing.canvas import Canvas, Span
from moonstep.tracing.formats.messages import counted, thread_style
from moonstep.tracing.formats.pretty import IN_ASCII
from moonstep.tracing.listing import Listing

_OUTERMOST, _INNERMOST = 3, 7  # calls shown of a deep stack
_THREADS: Final = 3
_LINES_AROUND: Final = 2
_VARIABLES: Final = 12
_MESSAGE_ROOM: Final = 4000  # bytes
_WIDEST: Final = 120


def draw(vm: Machine, error: LuaError, report: str, previews: Previews | None) -> None:
    """`report` is the Lua string that `lua` would print."""
    canvas = Canvas.for_file(sys.stderr)
    canvas.width = min(canvas.width, _WIDEST)
    text = "".join(f"{row}\n" for row in _Drawing(vm, canvas, previews).rows(error, report))
    with suppress(OSError):
        sys.stderr.write(text if sys.stderr.encoding.lower().startswith("utf") else text.translate(IN_ASCII))
        sys.stderr.flush()


class _Drawing:
    def __init__(self, vm: Machine, canvas: Canvas, previews: Previews | None) -> None:
        self._canvas, self._room = canvas, canvas.width - 2
        self._functions = FunctionInfoCache(UTF8 if previews is None else previews.encoding)
        self._previews = previews or Previews(vm.dialect, self._functions)
        self._listings: dict[Source, Listing] = {}

    def rows(self, error: LuaError, report: str) -> Iterator[str]:
        canvas = self._canvas
        if body := list(self._threads(error)):
            yield canvas.paint("red", "┌─ traceback, innermost call last ".ljust(canvas.width, "─"))
            yield from (canvas.paint("red", "│ " if row else "│") + row for row in body)
            yield canvas.paint("red", "└".ljust(canvas.width, "─"))
        message = report.rpartition("\nstack traceback:")[0] or report
        if len(message) > _MESSAGE_ROOM:
            message = (
                f"{message_text(message[:_MESSAGE_ROOM], self._previews.encoding)}… ({len(message):,} bytes)"
            )
        else:
            message = message_text(message, self._previews.encoding)
        lead = [("bold red", "error: ")]
        for line in message.split("\n"):  # not wrapped, so that it can be copied
            yield canvas.join([*lead, ("bold", printable(line.expandtabs(4)))])
            lead = []
        if type(error.value) is not str:
            yield from canvas.wrap(
                [("dim", "value: "), ("yellow", self._previews.of(error.value))], self._room, 0
            )

    def _threads(self, error: LuaError) -> Iterator[str]:
        """An error that `coroutine.wrap` passed on is followed to where it was raised."""
        chain = [error]
        while (origin := chain[-1].origin) is not None:
            chain.append(origin)
        yield from self._stack(error)
        if hidden := len(chain[1:-_THREADS]):
            yield self._note(f"… through {counted(hidden, 'coroutine')}")
        for inner in chain[1:][-_THREADS:]:
            number = inner.thread.number
            yield ""
            yield self._canvas.paint("bold " + thread_style(number), f"→ in coroutine#{number}")
            yield from self._stack(inner)

    def _stack(self, error: LuaError) -> Iterator[str]:
        frames = list(stack(error.frame))[::-1] if hasattr(error, "frame") else []
        while frames and type(frames[0][FUNCTION]) is not Function:
            del frames[0]  # the host's
        # The calls of a recursion are shown by their first and their last.
        items: list[Frame | int] = []
        for _, group in groupby(frames, key=lambda frame: (frame[FUNCTION].code, id(frame[SITE]))):
            run = list(group)
            items += run if len(run) <= 3 else [run[0], len(run) - 2, run[-1]]
        if len(items) > _OUTERMOST + _INNERMOST + 1:
            middle = slice(_OUTERMOST, -_INNERMOST)
            items[middle] = [sum(item if isinstance(item, int) else 1 for item in items[middle])]
        for index, item in enumerate(items):
            if isinstance(item, int):
                yield from ("", self._note(f"… {counted(item, 'more call')}"))
            elif type(item[FUNCTION]) is Function:
                if index:
                    yield ""
                yield from self._call(
                    item, item is error.blamed and error.level not in (None, 1), error.level
                )
            elif item[FUNCTION].name != "error":
                yield from ("", self._note(f"in builtin {printable(item[FUNCTION].name)}"))

    def _call(self, frame: Frame, blamed: bool, level: int | None) -> Iterator[str]:
        canvas, function_info, line = (
            self._canvas,
            self._functions.of(frame[FUNCTION].code),
            current_line(frame),
        )
        if lost := lost_tail_calls(frame):
            yield self._note(f"… {counted(lost, 'tail call')}")
        heading: list[Span] = [
            ("cyan", f"{function_info.source.name}:{line}"),
            ("dim", " in "),
            ("bold", function_info.name),
        ]
        yield from canvas.wrap([*heading, ("red", f" (level {level} blames this)" * blamed)], self._room, 0)
        if function_info.source not in self._listings:
            self._listings[function_info.source] = Listing(function_info.source, canvas)
        digits = max(len(str(line + _LINES_AROUND)), 3)
        for number, row in self._listings[function_info.source].excerpt(
            line, _LINES_AROUND, self._room - digits - 4
        ):
            style, mark = ("bold red", "→") if number == line else ("dim", " ")
            yield canvas.paint(style, f"{mark} {number:>{digits}}  ") + row
        variables, indent = _variables(frame), " " * (digits + 4)
        for scope, name, value in variables[-_VARIABLES:]:
            shown = [
                ("dim", f"{indent}· {scope}"),
                ("", name),
                ("dim", " = "),
                ("yellow", self._previews.of(value)),
            ]
            yield canvas.cut(shown, self._room)
        if len(variables) > _VARIABLES:
            yield self._note(f"{indent}· and {len(variables) - _VARIABLES} more")

    def _note(self, text: str) -> str:
        return self._canvas.cut([("dim", text)], self._room)


def _variables(frame: Frame) -> Sequence[tuple[str, str, Value]]:
    """Upvalues, then locals, but not those that only hold a function of their own name."""
    function = frame[FUNCTION]
    code: Prototype = function.code
    found = {
        upvalue.variable.name: ("upvalue ", cell.value)
        for upvalue, cell in zip(code.tree.upvalues, function.upvalues, strict=False)
        if upvalue.variable.name != "_ENV"
    }
    found |= {variable.name: ("", code.read(frame, variable)) for variable in named_locals(frame)}
    return [
        (scope, name, value) for name, (scope, value) in found.items() if not _is_function_named(value, name)
    ]


def _is_function_named(value: Value, name: str) -> bool:
    return type(value) is Function and isinstance(value.code, Prototype) and value.code.tree.name == name
