"""What is known at one point of a unit's text."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, Literal, NamedTuple

from interp.engine.fusing.operands import UNKNOWN, Fact

# How far the current statement has got.
CLEAN: Final = 0  # it can be run again from its start
CHANGED: Final = 1
CALLED: Final = 2  # anything may have happened, and the frame is exact


class Load(NamedTuple):
    """Something that has been read or worked out, and holds until a call or a store that could change it.

    A "cell" or a "field" is its value, and "unsigned" and "whole" are a number as such an integer. Two have
    no value: "own" says that a table itself has the field, and "raw" that it has no __newindex.
    """

    kind: Literal["cell", "field", "unsigned", "whole", "own", "raw"]
    subject: str  # as the text has it
    key: str = ""


class State:
    __slots__ = ("dirty", "facts", "framed", "loaded", "phase", "reachable")

    def __init__(self, framed: bool) -> None:
        self.facts: dict[int | str, Fact] = {}  # by a local's frame slot, or a temporary's name
        self.loaded: dict[Load, str] = {}  # the temporary that holds each
        self.dirty: set[int] = set()  # the slots whose variable is newer than the frame
        self.framed = framed  # a function that calls nothing may never need its frame
        self.phase = CLEAN
        self.reachable = True

    def copy(self) -> State:
        return self.knowing(self)

    def knowing(self, source: State) -> State:
        """A copy, but with what the other state knows of values."""
        other = State(self.framed)
        other.facts, other.loaded, other.dirty = source.facts.copy(), source.loaded.copy(), self.dirty.copy()
        other.phase, other.reachable = self.phase, self.reachable
        return other

    def unload(self, is_lost: Callable[[Load], bool]) -> None:
        if self.loaded:
            self.loaded = {load: name for load, name in self.loaded.items() if not is_lost(load)}


def joined(states: list[State]) -> State:
    """The states agree on `framed`."""
    live = [state for state in states if state.reachable] or states[:1]
    result = live[0].copy()
    for state in live[1:]:
        facts = state.facts
        result.facts = {
            place: fact if (other := facts.get(place, UNKNOWN)) is fact else fact.join(other)
            for place, fact in result.facts.items()
        }
        result.loaded = {load: name for load, name in result.loaded.items() if state.loaded.get(load) == name}
        result.dirty |= state.dirty
        result.phase = max(result.phase, state.phase)
    return result
