"""Child processes, for `os.execute` and `io.popen`.

A child shares the host's streams where they have descriptors. Otherwise it gets no input, and its output is
copied into them while the program waits for it: threads only collect it, and never touch the streams.
"""

from __future__ import annotations

import os
import subprocess
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO

from interp.runtime.machine import Machine
from interp.runtime.text import from_bytes, to_system
from interp.stdlib.system.streams import FileStream, HostStream, flush_output

_PATIENCE = 0.05  # seconds, for output from a pipe that outlives the child


def _descriptor(stream: IO[bytes], otherwise: int) -> int:
    try:
        return stream.fileno()
    except (AttributeError, OSError, ValueError):
        return otherwise


class Child:
    def __init__(
        self, vm: Machine, command: str, stdin: int | None = None, stdout: int | None = None
    ) -> None:
        self._vm = vm
        flush_output(vm)
        line = to_system(command)
        self._process = process = subprocess.Popen(
            line if os.name == "nt" else ["sh", "-c", line],
            shell=os.name == "nt",
            executable=None if os.name == "nt" else "/bin/sh",
            bufsize=0,
            stdin=_descriptor(vm.host.stdin, subprocess.DEVNULL) if stdin is None else stdin,
            stdout=_descriptor(vm.host.stdout, subprocess.PIPE) if stdout is None else stdout,
            stderr=_descriptor(vm.host.stderr, subprocess.PIPE),
        )
        self._output: SimpleQueue[tuple[str, bytes]] = SimpleQueue()
        self._open_pipes = 0
        for name, pipe in (("stdout", process.stdout), ("stderr", process.stderr)):
            if pipe is not None:
                self._open_pipes += 1
                Thread(target=self._collect, args=(name, pipe), daemon=True).start()

    def _collect(self, name: str, pipe: IO[bytes]) -> None:
        with pipe, suppress(OSError):
            while data := pipe.read(1 << 16):
                self._output.put((name, data))
        self._output.put((name, b""))

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def wait(self) -> int:
        """The exit code, or the negative of the signal that ended it."""
        while self._open_pipes:
            ended = self.has_ended()
            try:
                name, data = self._output.get(timeout=_PATIENCE)
            except Empty:
                if ended:
                    break
                continue
            if not data:
                self._open_pipes -= 1
                continue
            stream = HostStream(self._vm, name)
            with suppress(OSError):
                stream.write(from_bytes(data))
                stream.flush()
        return self._process.wait()


class PipeStream(FileStream):
    """Our end of a pipe to a child. Closing it does not wait."""

    child: Child


def open_pipe(vm: Machine, command: str, reading: bool) -> PipeStream:
    read_end, write_end = os.pipe()
    ours, theirs = (read_end, write_end) if reading else (write_end, read_end)
    stream = PipeStream(ours, reading, not reading)
    try:
        stream.child = Child(vm, command, stdout=theirs) if reading else Child(vm, command, stdin=theirs)
    finally:
        os.close(theirs)
    return stream


def exit_results(code: int) -> tuple[bool | None, str, int]:
    return code == 0 or None, "signal" if code < 0 else "exit", abs(code)
