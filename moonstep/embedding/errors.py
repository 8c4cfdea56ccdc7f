"""The exceptions that a host sees."""

from __future__ import annotations

from typing import Any

from interp.runtime import errors


class LuaError(Exception):
    """A Lua error. A callback may raise one to give Lua an error value of its own choice."""

    __module__ = "moonstep"

    def __init__(self, value: Any = None) -> None:
        super().__init__(value)
        self.value: Any = value
        self.traceback: str = ""
        self._raised: errors.LuaError | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Lua's tables and frames cannot leave the process, so their description goes in their place."""
        value = self.value if isinstance(self.value, str | float | int | None) else str(self)
        return type(self), (value,), {"traceback": self.traceback, "args": (str(self),)}


class LuaSyntaxError(LuaError):
    """The code did not compile, so none of it ran."""

    __module__ = "moonstep"


class LuaExit(Exception):
    """The script called `os.exit`, or the editor ended it. The host decides what comes next."""

    __module__ = "moonstep"

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status: int = status
        self._closes = False

    def __str__(self) -> str:
        return f"the Lua program exited with status {self.status}"
