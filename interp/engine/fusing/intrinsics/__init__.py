"""Writes the usual cases of the most used builtins in line. Any other case misses, and is a call."""

from __future__ import annotations

from typing import Final

from interp.engine.fusing.intrinsics import base, bits, numbers, strings, tables
from interp.engine.fusing.intrinsics.call_site import CallSite, Intrinsic
from interp.runtime.values import Builtin

__all__ = ["CallSite", "Intrinsic", "find"]

_INTRINSICS: Final = (
    base.INTRINSICS | bits.INTRINSICS | numbers.INTRINSICS | strings.INTRINSICS | tables.INTRINSICS
)


def find(builtin: Builtin | None) -> Intrinsic | None:
    """A host may give its own function a standard name, but not a standard module."""
    if builtin is None or not getattr(builtin.run, "__module__", "").startswith("interp.stdlib"):
        return None
    return _INTRINSICS.get(builtin.name)
