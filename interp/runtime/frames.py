"""Call frames.

A frame is a plain list, which CPython indexes faster than anything else. It links to its caller and is never
popped: so a stack stays readable from its top frame, also after an error has unwound Python's.

    [FUNCTION, SITE, PARENT, DEPTH, RESULT, local 0, local 1, ...]

SITE is the syntax node of the call or operation under way. It is stored only when control leaves the frame.
Until a call returns, a line hook may keep its cursor in RESULT.
A builtin's frame ends after DEPTH. Each thread has a root frame, with no parent, that is no call. Where tail
calls have replaced frames, a marker stands between callee and caller: its FUNCTION is None and its SITE
counts the lost frames.

The engine's hot paths write these indexes as literals.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final, TypeAlias

from interp.runtime.values import Function

Frame: TypeAlias = list[Any]

FUNCTION: Final = 0
SITE: Final = 1
PARENT: Final = 2
DEPTH: Final = 3
RESULT: Final = 4
FIRST_LOCAL: Final = 5

REPLACED: Final = object()  # the SITE of a frame that a tail call has dropped


def is_frame(value: Any) -> bool:
    return (
        type(value) is list
        and len(value) > DEPTH
        and type(value[PARENT]) is list
        and type(value[DEPTH]) is int
    )


def stack(top: Frame) -> Iterator[Frame]:
    """The frames of calls, innermost first."""
    frame = top
    while frame[PARENT] is not None:
        if frame[FUNCTION] is not None:
            yield frame
        frame = frame[PARENT]


def lua_frames(top: Frame) -> list[Frame]:
    return [frame for frame in stack(top) if type(frame[FUNCTION]) is Function]


def nearest_lua_frame(frame: Frame | None) -> Frame | None:
    while frame is not None and type(frame[FUNCTION]) is not Function:
        frame = frame[PARENT]
    return frame


def lost_tail_calls(frame: Frame) -> int:
    """How many frames tail calls have dropped between this one and its caller."""
    parent = frame[PARENT]
    return int(parent[SITE]) if parent is not None and parent[FUNCTION] is None else 0


def caller(frame: Frame) -> Frame:
    """The frame that this one returns to, which may be the root."""
    parent: Frame = frame[PARENT]
    return parent if parent[FUNCTION] is not None else parent[PARENT]


def has_left(frame: Frame) -> bool:
    """Whether Lua takes a caller's frame to be gone. We keep it beneath a builtin that it has tail-called."""
    function = frame[FUNCTION]
    return type(function) is Function and function.code.is_leaving(frame[SITE])


def frame_at(top: Frame, level: int, count_tail_calls: bool) -> Frame | None:
    """The frame at a stack level, where `top` is 0. A level that is a lost tail call gives the marker."""
    if level < 0:
        return None
    frame = top
    while frame[PARENT] is not None:
        if frame[FUNCTION] is None:
            level -= frame[SITE] if count_tail_calls else 0
        elif frame is top or not has_left(frame):
            level -= 1
        if level < 0:
            return frame
        frame = frame[PARENT]
    return None


def current_line(frame: Frame) -> int:
    """-1 for a builtin or a marker."""
    function = frame[FUNCTION]
    return -1 if function is None else int(function.code.line_of(frame[SITE]))
