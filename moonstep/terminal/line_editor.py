"""The prompt on a terminal: editing, history and completion."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Final

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory
from prompt_toolkit.output import ColorDepth, create_output
from prompt_toolkit.shortcuts import CompleteStyle

from moonstep.terminal.readers import Completions
from moonstep.terminal.screen import Screen

_REMEMBERED: Final = 1000


class _History(FileHistory):
    """Where the file cannot be used, the history lasts for this run."""

    def __init__(self) -> None:
        state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
        self._folder = os.path.join(state or os.path.expanduser("~/.local/state"), "moonstep")
        super().__init__(os.path.join(self._folder, "debug_history"))

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return list(islice(super().load_history_strings(), _REMEMBERED))
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            os.makedirs(self._folder, mode=0o700, exist_ok=True)
            super().store_string(string)


class _Completer(Completer):
    def __init__(self, completions: Completions) -> None:
        self._completions = completions

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        prefix, words = self._completions(document.text_before_cursor)
        return (Completion(word, -len(prefix)) for word in words)


class LineEditor:
    def __init__(self, screen: Screen, completions: Completions) -> None:
        self._screen = screen
        output = create_output(screen.file)
        # Only menus need the cursor's position, and a terminal's late answer would reach `io.read`.
        vars(output)["enable_cpr"] = False
        self._session: PromptSession[str] = PromptSession(
            history=_History(),
            completer=_Completer(completions),
            complete_style=CompleteStyle.READLINE_LIKE,
            complete_while_typing=False,
            enable_suspend=True,
            color_depth=ColorDepth.DEPTH_4_BIT if screen.canvas.coloured else ColorDepth.DEPTH_1_BIT,
            output=output,
        )

    def read(self, prompt: str, in_past: bool) -> str | None:
        self._screen.write("")  # ends a line that the program has left open
        style = "bold ansimagenta" if in_past else "bold"
        try:
            return self._session.prompt([(style if self._screen.canvas.coloured else "", prompt)])
        except EOFError:
            return None
