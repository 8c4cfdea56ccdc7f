"""What a run is made of.

Events hold text and numbers, never Lua values, so they may be kept, dropped or shown later. Each says in full
where it happened, so whoever reads them needs no memory of those that a filter left out.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias


@dataclass(slots=True, eq=False, weakref_slot=True)
class Source:
    name: str  # a file's path, or what messages call the chunk; printable
    text: str  # a Lua string
    encoding: str = "utf-8"


@dataclass(slots=True, eq=False)
class Loop:
    """The operations that repeat, from `first`, which begins each pass, to `last`."""

    first: int
    last: int
    line: int
    tests_first: bool  # as `while` does, which therefore begins one pass more than it makes


@dataclass(slots=True, eq=False)
class FunctionInfo:
    """A function as it is written, which all its closures share."""

    name: str
    source: Source
    line: int  # of its definition; 0 for a chunk
    first_line: int  # of its first statement
    parameters: tuple[str, ...] = ()
    loops: tuple[Loop, ...] = ()  # each before those around it


@dataclass(slots=True, eq=False)
class ThreadSlice:
    """One turn of a thread, from a resume to the next yield."""

    thread: int  # 0 for the main one, then in order of creation
    resumer: ThreadSlice | None = None
    base: int = 0  # how many Lua calls are under way in all its resumers


@dataclass(slots=True)
class Location:
    """A frame. A builtin has no source and no line."""

    function: str
    source: str | None = None
    line: int | None = None


@dataclass(slots=True)
class Event:
    kind: ClassVar[str]
    step: int  # counts the events of the run, from 1
    thread_slice: ThreadSlice
    depth: int  # how many Lua calls are under way in this thread
    function_info: FunctionInfo  # the innermost of them
    line: int
    time: int | None = field(default=None, kw_only=True)  # nanoseconds into the run, if it is timed

    @property
    def thread(self) -> int:
        return self.thread_slice.thread

    @property
    def source(self) -> str:
        return self.function_info.source.name

    @property
    def nesting(self) -> int:
        return self.thread_slice.base + self.depth


@dataclass(slots=True)
class Line(Event):
    """A stop that stepping in would make."""

    kind = "line"
    operation: int  # its index in the function


@dataclass(slots=True)
class Call(Event):
    """It happens in the callee, or for a builtin in its caller. The same goes for `Return`."""

    kind = "call"
    name: str
    arguments: list[str]
    builtin: bool = False
    tail: bool = False  # it replaces its caller, which has no return
    via: str | None = None  # "handler", a metamethod, or the builtin that made the call


@dataclass(slots=True)
class Return(Event):
    kind = "return"
    name: str
    values: list[str]
    builtin: bool = False


@dataclass(slots=True)
class Write(Event):
    kind = "write"
    scope: str  # "local", "upvalue", "global", "field", "metatable" or "environment"
    name: str  # for the last two, of the owner
    old: str | None  # None for a declaration
    new: str
    notable: bool = True  # not so for a value that was there already, or a function that this line defines
    environment: str | None = None  # the table that holds a global, unless it is the usual one


@dataclass(slots=True)
class Error(Event):
    kind = "error"
    value: str
    raiser: str | None  # the builtin that raised it
    level: int | None
    blamed: Location | None
    catcher: str  # what is about to catch it: a `Catcher.kind`
    passed_on: bool  # from a wrapped coroutine that died of it


@dataclass(slots=True)
class Catch(Event):
    kind = "catch"
    catcher: str
    value: str
    handled: bool  # `value` is what a message handler returned
    unwound: list[str]  # the first few of the Lua functions that ended, innermost first
    unwound_count: int


@dataclass(slots=True)
class Resume(Event):
    """It happens in the resumer."""

    kind = "resume"
    coroutine: int
    reason: str  # "start", "resume" or "close"
    values: list[str]


@dataclass(slots=True)
class Yield(Event):
    """A coroutine gives control back, for now or for good."""

    kind = "yield"
    reason: str  # "yield", "return" or "error"
    values: list[str]

    @property
    def status(self) -> str:
        return "suspended" if self.reason == "yield" else "dead"


@dataclass(slots=True)
class Output(Event):
    kind = "output"
    stream: str  # "stdout" or "stderr"
    text: str  # whole, and not escaped


@dataclass(slots=True)
class Watch(Event):
    """A watched expression has a new value."""

    kind = "watch"
    expression: str
    old: str | None
    new: str


@dataclass(slots=True)
class Holes(Event):
    """The length of a table with holes is taken. It is a remark on the last event, and has the same step."""

    kind = "holes"
    table: str
    length: int
    first: int  # the first key that is nil


@dataclass(slots=True)
class Fold(Event):
    """Stands for the passes of a loop that were left out."""

    kind = "fold"
    passes: int
    events: int
    errors: int


Sink: TypeAlias = Callable[[Event], None]
