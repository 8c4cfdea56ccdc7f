"""Whose code an error is about to unwind: the user's, a library's, or only that of skipped files."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.sources.registry import Sources
from interp.runtime.coroutines import Coroutine
from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, Frame, nearest_lua_frame, stack
from interp.runtime.values import Function


def users_frame(raised: RaisedError, sources: Sources) -> Frame | None:
    """The innermost frame of the user's that the error unwinds in its own thread."""
    end = raised.final_catcher.frame
    return _first_of_users(takewhile(lambda frame: frame is not end, stack(raised.error.frame)), sources)


def has_unwound_users_code(error: LuaError, sources: Sources) -> bool:
    """In the wrapped coroutines that it has come out of."""
    origin = error.origin
    while origin is not None and _first_of_users(stack(origin.frame), sources) is None:
        origin = origin.origin
    return origin is not None


def is_escaping(raised: RaisedError, sources: Sources) -> bool:
    """Whether it leaves the user's code for a library's message handler, or for the host."""
    catcher = raised.final_catcher
    if catcher.kind == "xpcall":
        caller = nearest_lua_frame(catcher.frame)
        is_caught_outside = caller is None or not sources.is_user_code(caller[FUNCTION].code.chunk)
    elif catcher.kind == "lua_pcall":
        is_caught_outside = catcher.handler is not None or _is_hosts(raised)
    else:
        is_caught_outside = catcher.kind == "coroutine" and _is_hosts(raised)
    return is_caught_outside and users_frame(raised, sources) is not None


def stays_in_skipped_files(raised: RaisedError, sources: Sources) -> bool:
    """Whether all the Lua from the raise to the protected call is skipped, and that call's own too."""
    caller = nearest_lua_frame(raised.final_catcher.frame)
    if caller is None or raised.final_catcher.kind == "uncaught":
        return False
    for frame in _frames_outwards(raised.error):
        if _is_lua(frame) and not sources.is_skipped(frame[FUNCTION].code.chunk):
            return False
        if frame is caller:
            break
    return True


def _is_lua(frame: Frame) -> bool:
    return type(frame[FUNCTION]) is Function


def _first_of_users(frames: Iterator[Frame], sources: Sources) -> Frame | None:
    libraries = set()  # a stack that has overflowed repeats a few chunks
    for frame in frames:
        if _is_lua(frame) and (chunk := frame[FUNCTION].code.chunk) not in libraries:
            if sources.is_user_code(chunk):
                return frame
            libraries.add(chunk)
    return None


def _is_hosts(raised: RaisedError) -> bool:
    """Whether no Lua is beneath the catcher."""
    is_beneath = False
    for frame in _frames_outwards(raised.error):
        if is_beneath and _is_lua(frame):
            return False
        is_beneath = is_beneath or frame is raised.final_catcher.frame
    return True


def _frames_outwards(error: LuaError) -> Iterator[Frame]:
    """Through the resumers too, with each thread's root."""
    thread: Coroutine | None = error.thread
    while thread is not None:
        yield from stack(error.frame if thread is error.thread else thread.frame)
        yield thread.root
        thread = thread.resumer
