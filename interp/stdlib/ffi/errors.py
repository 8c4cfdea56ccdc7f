"""What the parts of `ffi` raise. The builtin that is running makes a Lua error of it."""

from __future__ import annotations

from typing import Final

UNKNOWN_SIZE: Final = "size of C type is unknown or too large"
CONSTANT: Final = "attempt to write to constant location"


class FfiError(Exception):
    def __init__(self, message: str, argument: int = 0) -> None:
        super().__init__(message)
        self.message = message
        self.argument = argument  # the position of the one to blame, if any
