"""A stop of the program, and the one who is told of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from interp.debugger.breakpoints.base import Breakpoint, BreakpointListener
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.rows import Folder
from interp.debugger.inspection.scopes import FinishedCall, scopes_of
from interp.debugger.inspection.stack import StackEntry, entries_from
from interp.debugger.sources.source import Source
from interp.engine.operations import Operation
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import SITE, Frame
from interp.runtime.values import Values


@dataclass(frozen=True, eq=False)
class Return:
    frame: Frame
    results: Values
    site: object  # at which the frame returned

    def final_frame(self) -> Frame:
        """A copy, since a trip to the past moves the frame's own site."""
        frame = self.frame.copy()
        frame[SITE] = self.site
        return frame


@dataclass(eq=False)
class Stop:
    reason: str  # such as "entry", "breakpoint", "step", "pause", "goto" or "exception"
    thread: Coroutine
    frame: Frame  # the top one that the user sees
    breakpoints: Sequence[Breakpoint] = ()
    returned: Return | None = None  # of the frame that the step to here began in
    description: str | None = None  # the reason in full, as text for the user
    raised: RaisedError | None = None  # the error that it stopped at, or whose message handler is running
    operation: Operation | None = None  # what `frame` runs next; None in the middle of a statement
    in_past: bool = False
    steps_back: int = 0  # the statements between it and the present
    steps_back_is_exact: bool = True  # else there are at least about as many
    arguments: Values = ()  # of the builtin that is about to be called
    ending: BaseException | None = None  # the replay that is being debugged can go no further

    def top_of(self, thread: Coroutine) -> Frame:
        return self.frame if thread is self.thread else thread.frame

    def stack(self, thread: Coroutine) -> Iterator[StackEntry]:
        """Ends by saying who resumed the thread, if it is running or normal."""
        yield from entries_from(thread, self.top_of(thread))
        if thread.resumer is not None:
            yield StackEntry(thread, thread.root)

    def scopes(self, display: Display, entry: StackEntry) -> list[Folder]:
        raised = self.raised if entry.thread is self.thread else None
        returned = self.returned if entry.frame is self.frame else None
        call = FinishedCall(display.vm, returned.final_frame(), returned.results) if returned else None
        return scopes_of(display, entry, raised, call)


class Listener(BreakpointListener):
    """A front end. Override what you need."""

    def on_stop(self, stop: Stop) -> None:
        """On the program's thread. It may inspect and resume here, or return and `submit` that work."""

    def on_resume(self) -> None:
        """On the program's thread. Whatever was learnt during the stop is now stale."""

    def on_progress(self, title: str, fraction: float) -> None:
        """On the program's thread, a few times a second, while a search of the past takes long."""

    def on_progress_end(self) -> None:
        pass

    def on_source(self, source: Source) -> None:
        """A source is loaded for the first time."""
