"""Keeps a long text from being logged twice: a source loaded again, or a file that is read as it was written.

A run and its replay remember the same texts in the same order, so a number can stand for one. The two limits
are therefore part of the format of recordings.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from interp.runtime.machine import Machine

SHORTEST: Final = 128
_ROOM: Final = 1 << 24  # bytes; the oldest texts make way


class Texts:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._numbers: dict[str, int] = {}
        self._texts: dict[int, str] = {}
        self._oldest = self._size = 0

    def remember(self, text: str) -> None:
        outside = self._vm.outside
        if not outside.is_logged or outside.is_paused:
            return
        if SHORTEST <= len(text) <= _ROOM and text not in self._numbers:
            number = self._numbers[text] = self._oldest + len(self._texts)
            self._texts[number] = text
            self._size += len(text)
            while self._size > _ROOM:
                dropped = self._texts.pop(self._oldest)
                del self._numbers[dropped]
                self._oldest, self._size = self._oldest + 1, self._size - len(dropped)

    def ask(self, kind: str, question: Callable[..., Any], *arguments: Any) -> Any:
        """As `Outside.ask`, for a question that never gives an integer."""

        def briefly() -> Any:
            answer = question(*arguments)
            return self._numbers.get(answer, answer) if self._numbers else answer

        answer = self._vm.outside.ask(kind, briefly)
        if type(answer) is int:
            return self._texts[answer]
        if type(answer) is str:
            self.remember(answer)
        return answer
