"""Lua's files as arguments of the modules that need their descriptors."""

from __future__ import annotations

from interp.runtime.machine import Machine
from interp.runtime.values import Userdata, Value
from interp.stdlib.system.streams import FileStream, HostStream, Stream


def check_stream(vm: Machine, file: Value, position: int) -> Stream:
    if type(file) is not Userdata or not isinstance(file.payload, Stream):
        raise vm.check.expected("FILE*", file, position)
    return file.payload


def descriptor_of(stream: Stream) -> int:
    """-1 where there is none, as for a closed file or a host's buffer."""
    try:
        if isinstance(stream, HostStream):
            return stream._stream().fileno()
    except (AttributeError, OSError, ValueError):
        return -1
    return stream._descriptor if isinstance(stream, FileStream) and not stream.closed else -1
