"""A checksum of where a run is, by which a replay knows that it is still on course."""

from __future__ import annotations

from zlib import crc32

from interp.runtime.frames import FUNCTION, current_line, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.values import type_name


def checksum(vm: Machine) -> int:
    """Of the thread, the line, and the locals that the source declares and has in scope."""
    if (frame := nearest_lua_frame(vm.frame)) is None:
        return 0
    code = frame[FUNCTION].code
    parts: list[object] = [vm.thread.number, current_line(frame)]
    for variable in code.visible_locals(frame):
        if variable.declared_at >= 0:
            value = code.read(frame, variable)
            kind = type(value)
            is_plain = kind is int or kind is float or kind is bool
            parts.append(value if is_plain else len(value) if kind is str else type_name(value))
    return crc32(repr(parts).encode()) & 0xFFFF
