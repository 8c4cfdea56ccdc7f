"""Tells a host's own functions from the library's, whose names they may happen to have."""

from interp.runtime.values import Builtin


def is_callback(builtin: Builtin) -> bool:
    return hasattr(builtin.run, "is_callback")
