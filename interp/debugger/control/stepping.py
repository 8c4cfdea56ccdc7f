"""Where a step ends. This only decides, so it serves a recorded run as well as a live one.

A step in ends at the next statement, wherever that is. A step over or out ends at the next statement of a
frame that was on the stack when it began, and a step out leaves out the top one. Frames are compared by
identity, not by depth, and that is all it takes for the hard cases:

- a callee, a message handler and the target of a tail call are new frames, so they are passed over;
- after an error, the first old frame to run again is the one that made the protected call;
- other coroutines have other frames, so a step over a yield ends when its own coroutine is resumed.

Only when that coroutine ends does the step move, to the stack of its resumer.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum

from interp.debugger.sources.registry import Sources
from interp.engine.operations import Operation
from interp.engine.statement_nodes import is_tail_call
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, REPLACED, SITE, Frame, caller, lua_frames
from interp.syntax import ast
from interp.syntax.walk import children


class StepKind(Enum):
    IN = "in"
    OVER = "over"
    OUT = "out"


class Step:
    """It begins in `thread`, whose top frame is `top`. That need not be the running one.

    A step over with a `target` also ends in whatever Lua runs during that one call.
    """

    def __init__(self, kind: StepKind, thread: Coroutine, top: Frame, target: ast.Call | None = None) -> None:
        frames = lua_frames(top)
        self._origin = frames[0] if frames else None
        self.returning = self._origin  # the frame that will return in its place, after any tail calls
        self._target_sites: tuple[object, ...] = ()
        if target is not None:
            tail_calls = filter(is_tail_call, frames[0][FUNCTION].code.operations)
            replaces = any(target in children(each.node) for each in tail_calls)
            self._target_sites = (target, REPLACED) if replaces else (target,)
        # By number, since a coroutine that the program drops must be freed.
        self._thread = thread.number
        self._waits_for_thread = thread.status != "running"
        self._frames: dict[int, Frame] | None = None
        if kind is not StepKind.IN and frames:
            self._frames = {id(frame): frame for frame in frames[kind is StepKind.OUT :]}

    @property
    def enters_calls(self) -> bool:
        """Whether it may end in a frame that does not exist yet."""
        return self._frames is None or bool(self._target_sites)

    @property
    def has_target(self) -> bool:
        return bool(self._target_sites)

    @property
    def thread(self) -> int:
        return self._thread

    @property
    def frames(self) -> list[Frame]:
        """Those in which it may end, unless it `enters_calls`."""
        return list((self._frames or {}).values())

    def move(self, twin: Callable[[Frame], Frame | None]) -> None:
        """Goes on in another machine. A frame that has returned has no twin there."""
        if self._frames is not None:
            self._frames = {id(each): each for each in filter(None, map(twin, self.frames))}
        origin = self._origin and twin(self._origin)
        if origin and self._origin and self._origin[SITE] in self._target_sites:
            self._target_sites = (origin[SITE],)
        self._origin, self.returning = origin, self.returning and twin(self.returning)

    def is_in(self, thread: Coroutine) -> bool:
        return thread.number == self._thread

    def adopt_tail_call(self, frame: Frame) -> bool:
        """Makes `frame` the returning one, if a tail call of the last one has made it."""
        if (
            self.returning is None
            or self.returning[SITE] is not REPLACED
            or caller(frame) is not caller(self.returning)
        ):
            return False
        self.returning = frame
        return True

    def ends_at(self, thread: Coroutine, frame: Frame, operation: Operation, sources: Sources) -> bool:
        is_origin = frame is self._origin
        return self._may_end_in(thread, frame) and sources.is_step(frame[FUNCTION].code, operation, is_origin)

    def _may_end_in(self, thread: Coroutine, frame: Frame) -> bool:
        if self._origin is not None and self._origin[SITE] in self._target_sites:
            return True
        if self._frames is not None:
            return id(frame) in self._frames
        return not self._waits_for_thread or thread.number == self._thread

    def switched(self, kind: str, left: Coroutine, entered: Coroutine, top: Frame) -> bool:
        """Hears of each `Probe.on_switch`. Says whether the step may now end on the stack of `top`."""
        if entered.number == self._thread:
            self._waits_for_thread = False
        if self._frames is None:
            return not self._waits_for_thread
        if left.number != self._thread or kind not in ("return", "error"):
            return self.enters_calls
        self._thread = entered.number
        self._frames = {id(frame): frame for frame in lua_frames(top)}
        return True
