"""The ways in which a value can speak for itself: by metamethods, or by methods of its Python class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from interp.debugger.inspection.snapshot import Snapshot
from interp.runtime.values import Value


class Pairs(NamedTuple):
    entries: list[tuple[Value, Value]]
    snapshot: Snapshot | None  # show the entries through this
    cut: str | None  # why there may be more, as a Lua string


class Metamethods(Protocol):
    """Runs them under the rules of a watch. Each call is an object and its metamethod."""

    def texts(self, calls: Sequence[tuple[Value, Value]], snapshot: Snapshot | None) -> list[str | None]:
        """What each `__tostring` gives. None where it fails or takes more than a moment."""

    def pairs(self, value: Value, method: Value, snapshot: Snapshot | None) -> Pairs: ...


def own_text(value: Value) -> str | None:
    """From the method `debugger_text()` of a kind of value, which gives a Lua string and runs no Lua."""
    method = getattr(value, "debugger_text", None)
    return None if method is None else str(method())


def own_rows(value: Value) -> Sequence[tuple[str, Value]] | None:
    """Likewise from `debugger_rows()`: names and Lua values. Only slices are read, so it may be lazy."""
    method = getattr(value, "debugger_rows", None)
    rows: Sequence[tuple[str, Value]] | None = None if method is None else method()
    return rows
