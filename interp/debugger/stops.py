"""A stop of the program, and the one who is told of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from interp.debugger.breakpoints import Breakpoint
from interp.debugger.raises import Raise
from interp.debugger.sources import Source
from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import Frame
from interp.runtime.values import Values


@dataclass(frozen=True, eq=False)
class Return:
    frame: Frame
    results: Values


@dataclass(eq=False)
class Stop:
    reason: str  # such as "entry", "breakpoint", "step", "pause", "goto" or "exception"
    thread: Coroutine
    frame: Frame  # the top one that the user sees
    breakpoints: Sequence[Breakpoint] = ()
    returned: Return | None = None  # of the frame that the step to here began in
    description: str | None = None  # the reason in full, as text for the user
    raised: Raise | None = None  # the error that it stopped at, or whose message handler is running
    operation: Operation | None = None  # what `frame` runs next; None in the middle of a statement
    in_past: bool = False
    steps_back: int = 0  # the statements between it and the present

    def top_of(self, thread: Coroutine) -> Frame:
        return self.frame if thread is self.thread else thread.frame


class Listener:
    """A front end. Override what you need."""

    def on_stop(self, stop: Stop) -> None:
        """On the program's thread. It may inspect and resume here, or return and `submit` that work."""

    def on_resume(self) -> None:
        """On the program's thread. Whatever was learnt during the stop is now stale."""

    def on_message(self, text: str, is_problem: bool) -> None:
        """A logpoint's line, or a breakpoint's complaint."""

    def on_source(self, source: Source) -> None:
        """A source is loaded for the first time."""

    def on_breakpoint_change(self, breakpoint: Breakpoint) -> None:
        pass
