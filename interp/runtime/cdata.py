"""LuaJIT's values of C types, as far as the runtime knows them. `interp.stdlib.ffi` gives them meaning."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from interp.runtime.values import Value


class CData:
    """Python's equality is identity, as for table keys. Lua's operators go by the type's shared metatable."""

    __slots__ = ("__weakref__", "block", "ctype", "ffi", "finalizer", "value")
    lua_type = "cdata"

    def __init__(self, ffi: Any, ctype: Any, value: Any, block: Any = None) -> None:
        self.ffi = ffi  # the machine's `Ffi`
        self.ctype = ctype
        self.value = value  # a number or a pointer itself; the address of anything else
        self.block = block  # the memory of ours that it lies in or points into, which it keeps allocated
        self.finalizer: Value = None

    @property
    def address(self) -> int:
        """Of the payload, as `lua_topointer` gives it."""
        return int(self.ffi.payload_address(self))

    def debugger_text(self) -> str:
        return str(self.ffi.descriptions.text(self))

    def debugger_rows(self) -> Sequence[tuple[str, Value]] | None:
        rows: Sequence[tuple[str, Value]] | None = self.ffi.descriptions.rows(self)
        return rows


class CAccess:
    """What a debugger asks of the code that touches C, whose effects it can neither log nor undo."""

    __slots__ = ("is_past", "refuse")

    def __init__(self) -> None:
        # Set while a watch runs. It takes the words for an action, and raises.
        self.refuse: Callable[[str], None] | None = None
        self.is_past: Callable[[], bool] = lambda: False
