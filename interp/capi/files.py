"""Files that pass between Lua and C. Lua then uses C's FILE too, so there is one buffer."""

from __future__ import annotations

import ctypes
from contextlib import suppress
from ctypes import c_void_p
from functools import partial
from typing import Any, Final

from interp.capi import stdio
from interp.capi.stdio import libc
from interp.effects.boundary import Boundary
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.text import to_bytes
from interp.runtime.values import Results, Userdata, is_function
from interp.stdlib.system.streams import FileStream, HostStream, Stream, failure

STREAM_SIZE: Final = 2 * ctypes.sizeof(c_void_p)  # the FILE, and from 5.2 the function that closes it


class CStream(FileStream):
    """Over the memory of a userdata, which C may change at any time."""

    def __init__(self, vm: Machine, block: Any, has_closer: bool) -> None:
        self._vm = vm
        self.block, self.address, self.size = block, block.address, block.size
        self._has_closer = has_closer and block.size >= STREAM_SIZE
        self._fields: Any = (c_void_p * (1 + self._has_closer)).from_address(block.address)
        self.readable = True
        self.is_ours = False  # Lua has opened it, so it closes when it is dropped
        self._is_closed_by_lua = False

    def __del__(self) -> None:
        if self.is_ours:
            super().__del__()

    @property
    def closed(self) -> bool:  # type: ignore[override]
        """As the program asks."""
        if self.close_by is not None:
            return self._vm.outside.ask("closed", self.is_closed)
        if self.is_ours and self.is_closed() != self._is_closed_by_lua:
            self._vm.outside.give_up("C code has closed or reopened a file that Lua had opened")
        return self.is_closed()

    def is_closed(self) -> bool:
        return not self._fields[-1]

    @property
    def _descriptor(self) -> int:  # type: ignore[override]
        return int(libc.fileno(self._fields[0]))

    def _fetch(self, count: int | None) -> bytes:
        return stdio.read(self._fields[0], count)

    def give_back(self) -> None:
        """Returns to C what Lua has peeked at."""
        for byte in reversed(to_bytes(self._ahead[self._at :])):
            libc.ungetc(byte, self._fields[0])
        self._forget_ahead()

    def write(self, text: str) -> None:
        self.give_back()
        stdio.write(self._fields[0], to_bytes(text))
        if self.buffering == "no" or (self.buffering == "line" and "\n" in text):
            self.flush()

    def flush(self) -> None:
        stdio.flush(self._fields[0])

    def seek(self, offset: int, whence: int) -> int:
        self.give_back()
        if libc.fseeko(self._fields[0], offset, whence):
            raise stdio.last_error()
        return int(libc.ftello(self._fields[0]))

    def set_text_mode(self, text: bool) -> bool:
        return False

    def close(self) -> None:
        if not self.is_closed():
            self._is_closed_by_lua = True
            file, self._fields[0], self._fields[-1] = self._fields[0], None, None
            if libc.fclose(file):
                raise stdio.last_error()

    def take_closer(self) -> int:
        closer, self._fields[-1] = self._fields[-1], None
        return int(closer)


class Files:
    def __init__(self, vm: Machine, native: Any, boundary: Boundary, new_function: Any) -> None:
        self._boundary = boundary
        self._vm, self._native, self._new_function = vm, native, new_function
        self._has_closers = vm.dialect.c_api.files_hold_their_closer
        self._standard: dict[Stream, Any] = {}

    def memory_of(self, file: Userdata) -> int:
        """For a file that Lua has opened."""
        stream = file.payload
        if isinstance(stream, HostStream):
            with suppress(OSError):
                stream.flush()
            if stream not in self._standard:
                self._standard[stream] = self._block(stdio.standard_file(stream.name))
            return int(self._standard[stream].address)
        if not isinstance(stream, CStream):
            stream = file.payload = self._converted(stream)
        if not stream.is_closed():
            stream.give_back()
        return int(stream.address)

    def _block(self, file: int | None) -> Any:
        block = self._native.Block(STREAM_SIZE)
        (c_void_p * 2).from_address(block.address)[:] = [file, file and self._native.close_stream]
        return block

    def _converted(self, old: FileStream) -> CStream:
        if old.closed:
            return CStream(self._vm, self._block(None), self._has_closers)
        descriptor, mode, unread = old.release()
        stream = CStream(self._vm, self._block(libc.fdopen(descriptor, mode.encode())), self._has_closers)
        stream.is_ours, stream.buffering = True, old.buffering
        stream._ahead = unread
        vars(stream).update({name: getattr(old, name) for name in ("child",) if hasattr(old, name)})
        return stream

    def adopt(self, file: Userdata) -> None:
        """For a userdata of C's that has been given the metatable of files."""
        stream = file.payload = CStream(self._vm, file.payload, self._has_closers)
        stream.close_by = partial(self._boundary.run, self._close)
        if self._boundary.log is not None:
            self._boundary.log.made("adopt_file", (file,), None)

    def _close(self, file: Userdata) -> Results:
        do, stream = self._boundary.do, file.payload
        if self._has_closers:
            return do.call(self._new_function(stream.take_closer(), ()), file)
        environment = do.environment(file)
        closer = do.raw_get(environment, "__close") if type(environment) is Table else None
        if is_function(closer):
            return do.call(closer, file)
        try:
            stream.close()
        except OSError as error:
            return failure(error)
        return True
