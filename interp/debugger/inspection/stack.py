"""Threads and their stacks, as the user sees them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Final

from interp.debugger.inspection.error_info import at_place
from interp.debugger.sources.registry import Sources
from interp.debugger.sources.source import Place
from interp.engine.prototype import Prototype
from interp.runtime.coroutines import Coroutine
from interp.runtime.faults import called_as
from interp.runtime.frames import FUNCTION, PARENT, SITE, Frame, current_line
from interp.runtime.machine import Machine
from interp.runtime.values import Builtin, Function

SUSPENDED_THREADS_LISTED: Final = 100


def listed_threads(vm: Machine) -> list[Coroutine]:
    """The main thread, the coroutines that are running or normal, and the newest suspended ones."""
    newest_first = (reference() for reference in reversed(vm.threads.keyrefs()))
    suspended = (each for each in newest_first if each is not None and each.status == "suspended")
    listed = list(islice(suspended, SUSPENDED_THREADS_LISTED))
    active: Coroutine | None = vm.thread
    while active is not None:
        listed.append(active)
        active = active.resumer
    return sorted(listed, key=lambda thread: thread.number)


def find_thread(vm: Machine, number: int) -> Coroutine | None:
    for thread in (vm.thread, vm.main_thread):
        if thread.number == number:
            return thread
    return next((each for each in vm.threads if each.number == number and each.status != "dead"), None)


def thread_name(thread: Coroutine) -> str:
    return f"{_bare_name(thread)} ({thread.status})"


def _bare_name(thread: Coroutine) -> str:
    return f"coroutine {thread.number}" if thread.number else "main"


@dataclass(frozen=True, eq=False)
class StackEntry:
    """A Lua function's frame, a builtin's, the marker of lost tail calls, or a running coroutine's root."""

    thread: Coroutine
    frame: Frame

    @property
    def code(self) -> Prototype | None:
        function = self.frame[FUNCTION]
        code = function.code if type(function) is Function else None
        return code if isinstance(code, Prototype) else None

    @property
    def is_marker(self) -> bool:
        return self.frame[FUNCTION] is None or self.frame is self.thread.root

    @property
    def name(self) -> str:
        """A Lua string."""
        resumer = self.thread.resumer
        if resumer is not None and self.frame is self.thread.root:
            return f"(resumed by {_bare_name(resumer)}{at_place(resumer.frame)})"
        return frame_name(self.frame)

    @property
    def line(self) -> int:
        """-1 where there is none."""
        return current_line(self.frame)

    @property
    def text_before(self) -> str:
        """The source from the start of `line` to the statement or call under way, as a Lua string."""
        code = self.code
        if code is None:
            return ""
        text, offset = code.chunk.text, code.offset_of(self.frame[SITE])
        if self.frame[SITE] is code.operations[-1].site:
            offset = max(code.tree.end - len("end"), 0)
        if text.count("\n", 0, offset) + 1 != self.line:
            return ""
        return text[text.rfind("\n", 0, offset) + 1 : offset]

    def place(self, sources: Sources) -> Place | None:
        """Where the user sees it, if it has a source."""
        code = self.code
        if code is None or code.chunk.stripped:
            return None
        return sources.place(code.chunk, self.line, self.text_before)


def entries_from(thread: Coroutine, frame: Frame) -> Iterator[StackEntry]:
    """Innermost first. It is lazy, since a stack may be 190,000 deep."""
    while frame[PARENT] is not None:
        function = frame[FUNCTION]
        if type(function) is not Builtin or function.name != "?":  # the host's own way in has no name
            yield StackEntry(thread, frame)
        frame = frame[PARENT]


def frame_name(frame: Frame) -> str:
    function = frame[FUNCTION]
    if function is None:
        return "(tail call)" if frame[SITE] == 1 else f"({frame[SITE]} tail calls)"
    if type(function) is Builtin:
        return function.name
    code: Prototype = function.code
    if code.tree.line == 0:
        return "main chunk"
    name = code.tree.name or (called_as(frame) or ("", "?"))[1]
    return f"function <{code.chunk.short_name}:{code.tree.line}>" if name == "?" else name
