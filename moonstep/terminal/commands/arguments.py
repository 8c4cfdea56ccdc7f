"""Reads the arguments that several commands take."""

from __future__ import annotations

import re

from interp.debugger.errors import DebuggerError


def parse_number(text: str, default: int | None = None, least: int = 1) -> int:
    if not text and default is not None:
        return default
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) < least:
        raise DebuggerError(f"'{text}' is not a number from {least} up")
    return int(text)
