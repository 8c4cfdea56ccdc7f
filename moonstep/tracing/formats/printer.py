"""What all formats share: the shape of a printer, and the file that it writes to."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import TextIO

from interp.recording.events import Event
from interp.runtime.errors import ProgramExit
from interp.stdlib.system.streams import end_if_unread
from moonstep.standard_streams import same_destination


def open_stderr() -> TextIO:
    """With a buffer apart from the program's, which holds whole blocks unless it is a terminal."""
    return open(2, "w", encoding=getattr(sys.stderr, "encoding", "utf-8"), errors="replace", closefd=False)


class Destination:
    """Keeps its failures from the program, which would take them for those of its own files."""

    def __init__(self, file: TextIO) -> None:
        self.file = file
        self.failure: OSError | None = None

    @classmethod
    def at(cls, path: str | None) -> Destination:
        """None stands for stderr."""
        if path is None:
            return cls(open_stderr())
        return cls(open(path, "w", encoding="utf-8", errors="replace", newline="\n"))

    def write(self, text: str) -> None:
        if self.failure is None:
            try:
                self.file.write(text)
            except OSError as error:
                self._fail(error)

    def flush(self) -> None:
        if self.failure is None and not self.file.closed:
            try:
                self.file.flush()
            except OSError as error:
                self._fail(error)

    def close(self) -> None:
        with suppress(ProgramExit):
            self.flush()
        with suppress(OSError):
            self.file.close()

    def _fail(self, error: OSError) -> None:
        self.failure = error
        end_if_unread(error)  # as after `| head`

    def is_terminal_of(self, descriptor: int) -> bool:
        try:
            return self.file.isatty() and same_destination(self.file.fileno(), descriptor)
        except OSError:
            return False


class Printer(ABC):
    """Writes whole records only, so that a trace can be finished wherever the run stops."""

    def __init__(self, destination: Destination) -> None:
        self.destination = destination
        self._write = destination.write
        self.state = 0  # in a host, the number of the Lua state whose events come next

    def start(self, version: str, script: str) -> None:  # noqa: B027 - a format need not have a head
        pass

    @abstractmethod
    def show(self, event: Event) -> None: ...

    def flush(self) -> None:
        """The program is about to wait, or wants its output seen."""
        self.destination.flush()

    def finish(self) -> None:  # noqa: B027 - nor a foot
        pass
