"""The files and pipes that a program has opened. In a replay there is nothing behind them."""

from __future__ import annotations

import errno
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from weakref import WeakSet, ref

from interp.runtime.errors import ProgramExit
from interp.runtime.machine import Machine
from interp.runtime.values import Results, Userdata, Value
from interp.stdlib.system import streams
from interp.stdlib.system.streams import (
    FileStream,
    ReplayedStream,
    Stream,
    failure,
)

if TYPE_CHECKING:
    from interp.stdlib.system.processes import Child


class OpenFiles:
    def __init__(self, vm: Machine) -> None:
        self._vm, self._traits = vm, vm.dialect.system
        self._files: WeakSet[Userdata] = WeakSet()
        self._children: dict[Child, Callable[[], object]] = {}  # not yet waited for, with their weak pipes
        vm.at_close.append(self._close_all)
        vm.collector.sweepers.append(self._close_dead)

    def add(self, file: Userdata) -> None:
        self._files.add(file)

    # Opening. Each raises OSError.

    def _ask_for(self, kind: str, open_stream: Callable[..., FileStream], *arguments: Any) -> Stream:
        opened: list[FileStream] = []
        self._vm.outside.ask(kind, lambda: opened.append(open_stream(*arguments)))
        if not opened:
            return ReplayedStream()
        opened[0].waiting = self._vm.host.waiting
        return opened[0]

    def open(self, name: str, mode: str) -> Stream:
        return self._ask_for("open", _open_patiently, name, mode)

    def open_temporary(self) -> Stream:
        return self._ask_for("open", streams.open_temporary)

    def open_pipe(self, command: str, mode: str) -> Stream:
        return self._ask_for("popen", self._start, command, mode, not self._vm.outside.is_paused)

    def _popen_suffixes(self) -> tuple[str, ...]:
        if sys.platform == "win32":
            if not self._traits.checks_popen_mode:
                return "", "b", "t"
            if self._traits.popen_takes_binary:
                return "", "b"
        return ("",)

    def _start(self, command: str, mode: str, is_part_of_run: bool) -> FileStream:
        from interp.stdlib.system.processes import open_pipe

        if mode[:1] not in ("r", "w") or mode[1:] not in self._popen_suffixes():
            if self._traits.checks_popen_mode:
                raise self._vm.check.fail(2, "invalid mode")
            raise streams.system_error(errno.EINVAL)
        for child, pipe in list(self._children.items()):
            if pipe() is None and child.has_ended():
                self._wait_for(child, is_part_of_run)
        for file in list(self._files):
            with suppress(OSError):
                file.payload.flush()
        stream = open_pipe(self._vm, command, mode)
        self._children[stream.child] = ref(stream)
        return stream

    # Closing

    def _wait_for(self, child: Child, is_part_of_run: bool) -> int:
        self._children.pop(child, None)
        return child.wait(is_part_of_run)

    def close(self, stream: Stream) -> Results:
        """What `file:close` gives."""
        if isinstance(stream, ReplayedStream):
            stream.closed = True
        return self._vm.outside.ask("close", self._close, stream, not self._vm.outside.is_paused)

    def _close(self, stream: FileStream, is_part_of_run: bool) -> Results:
        child = getattr(stream, "child", None)
        try:
            stream.close()
        except OSError as error:
            if child is None:
                return failure(error)
        if child is None:
            return True
        from interp.stdlib.system.processes import exit_results

        code = self._wait_for(child, is_part_of_run)
        return exit_results(code) if self._traits.describes_exit else True

    def _close_dead(self, is_dead: Callable[[Value], bool]) -> None:
        """For files that were dropped inside a cycle, which Python frees only later. No program can tell."""
        for file in filter(is_dead, list(self._files)):
            if isinstance(file.payload, FileStream):
                with suppress(OSError, ProgramExit):
                    file.payload.close()

    def _close_all(self) -> None:
        self._close_dead(lambda file: True)
        for child in list(self._children):
            self._wait_for(child, not self._vm.outside.is_paused)


def _open_patiently(name: str, mode: str) -> FileStream:
    try:
        return streams.open_file(name, mode)
    except OSError as error:
        if error.errno != errno.EMFILE:
            raise
    import gc

    gc.collect()  # dropped files may be waiting in cycles
    return streams.open_file(name, mode)
