"""Keeps a recording's file up to date, and ends it however the process ends."""

from __future__ import annotations

import os
import signal
import sys
from _thread import allocate_lock, start_new_thread
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from time import sleep
from typing import TYPE_CHECKING, Any, Final, NoReturn

from interp.recording.spelling import printable
from interp.replay.saved.streaming import Saver
from moonstep.recordings.wakeup import Wakeup
from moonstep.tracing.signals import fatal_signals

if TYPE_CHECKING or sys.platform != "win32":
    from moonstep.recordings import c_events

_GRACE: Final = 10  # seconds for the file after a signal: a disk that has stalled must not keep us alive
_GRACE_FOR_OUTPUT: Final = 0.5
_TIME_TO_REACH_A_STATEMENT: Final = 0.1


def say(message: str) -> int:
    """Not through `sys.stderr`, whose lock a thread that a signal has stopped may hold."""
    with suppress(OSError):
        os.write(2, f"moonstep: {printable(message)}{os.linesep}".encode())
    return 1


def cannot_write(path: str, error: OSError) -> int:
    return say(f"cannot write the recording to {path}: {error.strerror}")


def signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"


class Keeper:
    def __init__(self, path: str, run: dict[str, Any]) -> None:
        """Raises OSError."""
        self.saver = Saver(path, run)
        # For the main thread, after a signal. It has `end_by` called soon, at a point that a replay can find.
        self.seek_ending: Callable[[int], None] | None = None
        self.stop_output: Callable[[], object] = lambda: None  # for good, as the process is about to die
        self.flush_output: Callable[[], None] = lambda: None
        self._path = path
        self._signal, self._ending = 0, allocate_lock()
        self._taken: list[int] = []
        self._were_fatal: set[int] = set()  # when the thread last looked
        self._handler_address: int | None = None
        self._after_fork: list[Callable[[], None]] = []
        self._forking = allocate_lock()
        self._wakeup: Wakeup | None = None
        self._c_events: c_events.CEvents | None = None
        self._c_output: Any = None

    def start(self, spared: Collection[int] = ()) -> None:
        """On the main thread. A signal that is ignored, as under `nohup`, or has a handler is left alone."""
        self._wakeup = Wakeup(self._on_wakeup)
        if sys.platform != "win32":
            self._c_events = events = c_events.CEvents()
            events.on_crash(self._before_dying)
            events.around_fork(self._before_fork, self._resume_after_fork)
            spared = [*spared, signal.SIGABRT]  # which is a crash
        defaults = signal.SIG_DFL, signal.default_int_handler
        self._taken = [n for n in fatal_signals() if n not in spared and signal.getsignal(n) in defaults]
        for number in self._taken:
            signal.signal(number, self.on_signal)
        if sys.platform != "win32" and self._taken:
            self._handler_address = c_events.handler_of(self._taken[0])
        self._were_fatal = set(self._taken) - {signal.SIGINT} if self.seek_ending else set(self._taken)
        self._wakeup.start()

    def hear_c_exit(self) -> None:
        if self._c_events is not None:
            self._c_events.on_exit(self.finish)

    def capture_c_output(
        self, hear: Callable[[str, bytes], None], turn: AbstractContextManager[object] | None = None
    ) -> None:
        if sys.platform == "linux":
            from interp.capi.stdio_copies import StdioCopies

            self._c_output = StdioCopies(hear, turn or nullcontext())
            self._c_output.install()

    def _on_wakeup(self, numbers: bytes) -> None:
        # The first Ctrl-C is an error in a script, whose handler makes the second one fatal.
        fatal = {number for number in self._taken if signal.getsignal(number) == self.on_signal}
        for number in numbers:
            if number in fatal and number in self._were_fatal:
                self._end_soon(number)
        self._were_fatal = fatal
        self.saver.catch_up()

    # Forks

    def _before_fork(self) -> None:
        """The child gets none of our handlers, and no GIL that a thread which it lacks has asked for."""
        if self.saver.is_in_a_fork or self._wakeup is None:
            return
        self._forking.acquire()
        self._wakeup.stop()
        ours = [number for number in self._taken if c_events.handler_of(number) == self._handler_address]
        fatal = [number for number in ours if signal.getsignal(number) == self.on_signal]
        self._after_fork = [c_events.lift_handlers(fatal), self._wakeup.start, self._forking.release]
        if self._c_output is not None:
            self._c_output.remove()
            self._after_fork.insert(0, self._c_output.install)

    def _resume_after_fork(self) -> None:
        if not self.saver.is_in_a_fork:
            actions, self._after_fork = self._after_fork, []
            for action in actions:
                action()

    # The end

    def finish(self, exit_code: int, signal_number: int = 0) -> None:
        """From any thread. Only the first call counts."""
        saver = self.saver
        if self._signal and not signal_number:  # the program has outrun the signal
            self.end_by(self._signal)
        if not saver.finish(exit_code, signal_name(signal_number) if signal_number else None):
            return
        if saver.failure is not None:
            say(f"the recording {self._path} ends early: {saver.failure}")
        for why in dict.fromkeys(saver.cuts.values()):
            if why != saver.failure:
                say(f"the recording {self._path} ends early, since {why}")

    def close(self) -> None:
        """On the main thread, after `finish`, where Python is about to be taken down."""
        if self._wakeup is not None and not self.saver.is_in_a_fork:
            self._wakeup.stop()
        for number in self._taken:
            if signal.getsignal(number) == self.on_signal:
                signal.signal(number, signal.SIG_DFL)
        if self._c_output is not None:
            self._c_output.remove()
        if self._c_events is not None:
            self._c_events.close()

    def on_signal(self, number: int, _: object) -> None:
        """Python calls it between any two bytecodes, so it takes no lock and leaves the work to others."""
        if self.saver.is_in_a_fork:
            _die_of(number)
        self._end_soon(number)
        if self.seek_ending is not None:
            self.seek_ending(self._signal or number)

    def _end_soon(self, number: int) -> None:
        def end() -> None:
            sleep(0 if self.seek_ending is None else _TIME_TO_REACH_A_STATEMENT)
            self.end_by(number)

        if not self._signal:
            self._signal = number
            start_new_thread(_die_after, (_GRACE, number))
            start_new_thread(end, ())

    def end_by(self, number: int) -> NoReturn:
        with self._ending:
            try:
                self._before_dying(number)
            finally:
                _die_of(number)

    def _before_dying(self, number: int) -> None:
        self.stop_output()
        self.finish(128 + number, number)
        if not self.saver.is_in_a_fork:
            start_new_thread(_die_after, (_GRACE_FOR_OUTPUT, number))
            with suppress(OSError, ValueError, RuntimeError):
                self.flush_output()  # which a replay will print


def _die_of(number: int) -> NoReturn:
    if sys.platform != "win32":
        c_events.take_default_action(number)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
        signal.raise_signal(number)
    os._exit(128 + number)


def _die_after(seconds: float, number: int) -> None:
    sleep(seconds)
    _die_of(number)
