"""An exception that came in place of an answer, as facts."""

from __future__ import annotations

import errno
from typing import Any, Final

from interp.runtime.errors import LuaError, ProgramExit
from interp.stdlib.system.streams import RecordedError, reason

_PLAIN: Final[dict[str, type[Exception]]] = {
    "no memory": MemoryError,
    "overflow": OverflowError,
    "bad value": ValueError,
}


def facts_of(raised: BaseException) -> tuple[Any, ...] | None:
    """None for one that a replay could not raise again."""
    if isinstance(raised, OSError):
        return "system", raised.errno or errno.EIO, reason(raised)
    if isinstance(raised, ProgramExit):
        return "exit", raised.status, raised.close
    if isinstance(raised, LuaError):
        return ("error", raised.value) if type(raised.value) is str else None
    return next(((name,) for name, kind in _PLAIN.items() if isinstance(raised, kind)), None)


def failure_from(name: str, *facts: Any) -> BaseException:
    if name == "system":
        return RecordedError(int(facts[0]), str(facts[1]))
    if name == "exit":
        return ProgramExit(int(facts[0]), bool(facts[1]))
    return LuaError(str(facts[0])) if name == "error" else _PLAIN[name]()
