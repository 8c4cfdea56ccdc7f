"""Child processes, for `os.execute` and `io.popen`.

A child shares the host's streams where they have descriptors. Otherwise it gets no input, and its output is
copied into them while the program waits for it: threads only collect it, and never touch the streams.

For a recording that must hold that output, a child gets pipes in any case. The threads then also pass it on
to the descriptors at once, so that it appears when it would have.
"""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic
from typing import IO

from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.text import from_bytes, to_system
from interp.stdlib.system.streams import FileStream, flush_output, is_text, show_again
from interp.stdlib.tables.sequences import c_int

_PATIENCE = 0.05  # seconds, for output from a pipe that outlives the child
_HEAD_START = 0.05  # seconds
_PIPE_SIZE = 1 << 16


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
        line, captures = to_system(command), vm.outside.captures_children and vm.outside.is_logged
        self._targets = {
            "stdout": _descriptor(vm.host.stdout, subprocess.PIPE),
            "stderr": _descriptor(vm.host.stderr, subprocess.PIPE),
        }
        # Not `shell=True`: on Windows that adds quotes, where programs expect to add their own.
        shell = os.environ.get("COMSPEC", "cmd.exe") if sys.platform == "win32" else "/bin/sh"
        self._process = process = subprocess.Popen(
            f"{subprocess.list2cmdline([shell])} /c {line}"
            if sys.platform == "win32"
            else ["sh", "-c", line],
            executable=shell if os.path.isabs(shell) else None,
            bufsize=0,
            stdin=_descriptor(vm.host.stdin, subprocess.DEVNULL) if stdin is None else stdin,
            stdout=(subprocess.PIPE if captures else self._targets["stdout"]) if stdout is None else stdout,
            stderr=subprocess.PIPE if captures else self._targets["stderr"],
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
                while data and self._targets[name] != subprocess.PIPE:
                    data = data[os.write(self._targets[name], data) :]
        self._output.put((name, b""))

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def wait(self, is_part_of_run: bool) -> int:
        """The exit code, or on POSIX the negative of the signal that ended it."""
        while self._open_pipes:
            ended = self.has_ended()
            try:
                with self._vm.host.waiting:
                    name, data = self._output.get(timeout=_PATIENCE)
            except Empty:
                if ended:
                    break
                continue
            if not data:
                self._open_pipes -= 1
                continue
            with self._vm.outside.pausing(not is_part_of_run):
                self._vm.outside.tell("output", name, data)
            if self._targets[name] == subprocess.PIPE:
                show_again(self._vm, name, from_bytes(data))
            elif count := getattr(getattr(self._vm.host, name), "count_output", None):
                count(len(data))  # in a replay it does pass through that stream
        with self._vm.host.waiting:
            return c_int(self._process.wait())


class PipeStream(FileStream):
    """Our end of a pipe to a child. Closing it does not wait."""

    child: Child
    started = 0.0
    _sent = 0

    def _send(self, data: memoryview) -> int:
        try:
            count = super()._send(data)
        except ProgramExit:
            # Real Lua is quick enough to fill the pipe before even the briefest child has ended.
            if monotonic() - self.started > _HEAD_START or self._sent + len(data) > _PIPE_SIZE:
                raise
            count = len(data)
        self._sent += count
        return count


def open_pipe(vm: Machine, command: str, mode: str) -> PipeStream:
    reading = mode.startswith("r")
    read_end, write_end = os.pipe()
    ours, theirs = (read_end, write_end) if reading else (write_end, read_end)
    stream = PipeStream(ours, reading, not reading, is_text(mode))
    try:
        stream.child = Child(vm, command, stdout=theirs) if reading else Child(vm, command, stdin=theirs)
    finally:
        os.close(theirs)
    stream.started = monotonic()
    return stream


def exit_results(code: int) -> tuple[bool | None, str, int]:
    if sys.platform == "win32":
        return code == 0 or None, "exit", code
    return code == 0 or None, "signal" if code < 0 else "exit", abs(code)
