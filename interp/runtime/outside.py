"""The boundary between a program and all that another run of it could find different.

A plain run just asks. `interp.replay` puts a recorder here, which also logs the answers, or a player, which
gives the logged ones and asks nothing. A `kind` names a record of the log, and so is part of its format.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.coroutines import Coroutine
    from interp.runtime.table import Table

T = TypeVar("T")


class Sweep:
    """All that a program can observe of one collection."""

    def __init__(
        self, cleared: dict[Table, list[Value]], finalized: list[Value], abandoned: list[Coroutine]
    ) -> None:
        self.cleared = cleared  # the keys that weak tables lose
        self.finalized = finalized  # oldest first
        self.abandoned = abandoned


class Outside:
    is_logged = False  # the run is being recorded or replayed
    is_replay = False
    is_paused = False  # what runs now is no part of the run, as a watch is not
    captures_children = False  # what child processes print is logged, though they could print it themselves
    # Only while recording:
    unsent: bytearray  # packed effects of foreign code, which make a record before any other is logged
    on_give_up: list[Callable[[str], None]]

    def ask(self, kind: str, question: Callable[..., T], *arguments: Any) -> T:
        """`question` runs no Lua. It gives scalars, bytes, or tuples and dicts of them, or it raises."""
        return question(*arguments)

    def attempt(self, write: Callable[[str], object], text: str) -> None:
        """For output, of which only a failure is logged. A flush has no text.

        A replay calls `write` too, so that must reach nothing there but the host's standard streams.
        """
        write(text)

    def offered(self, kind: str) -> tuple[Any, ...] | None:
        """In a replay, takes the facts of a record that the run has told here, if it is of this kind."""
        return None

    def tell(self, kind: str, *facts: Any) -> None:
        """Logs what the outside has made the program do. Whoever drives a replay reads that back."""

    def add_effect(self, effect: Sequence[Any]) -> None:
        """Logs one thing that foreign code does. It may wait in `unsent` for others to share its record."""

    def send_effects(self) -> None:
        pass

    def introduce(self, value: Value) -> None:
        """Gives an object a number, by which records can name it. Every run must do so at the same point."""

    def name(self, value: Value, path: Any = None) -> Any:
        """What the next record must call an object, which `path` may lead to. Raises LookupError."""
        raise LookupError

    def collect(self, decide: Callable[[], Sweep], is_paced: bool) -> Sweep:
        """One that `is_paced` comes just after a tick of the clock, without the program's asking."""
        return decide()

    def give_up(self, why: str) -> None:
        """The run cannot be replayed beyond here. `why` is a clause for the user."""

    @contextmanager
    def pausing(self, is_paused: bool = True) -> Iterator[None]:
        before, self.is_paused = self.is_paused, is_paused
        try:
            yield
        finally:
            self.is_paused = before
