"""Tells a typed command apart from Lua, completes it, and explains it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from interp.debugger.breakpoints.exceptions import FILTERS
from interp.debugger.errors import DebuggerError
from moonstep.terminal.screen import Screen
from moonstep.terminal.selection import Selection

# After a command's name, these show that it is a variable's: `n = 1`, `b + 1`, `a and b`.
_OPERATOR: Final = r"[=,+*%^<>&|]|~=|\.\.\s|[-/~]\s|//\s|(and|or)\s"


class Command(NamedTuple):
    spellings: str  # its full name first
    arguments: str  # in brackets where they may be left out
    run: Callable[[Selection, str], None]
    summary: str
    more: str = ""
    repeats: bool = True  # on an empty line

    @property
    def name(self) -> str:
        return self.spellings.split()[0]

    @property
    def usage(self) -> str:
        return f"{', '.join(self.spellings.split())} {self.arguments}".rstrip()


class CommandParser:
    def __init__(self, commands: Sequence[Command], lua: Command, screen: Screen) -> None:
        """`lua` takes each line that is no command."""
        self._commands, self._lua, self._screen = commands, lua, screen
        self._by_spelling = {spelling: each for each in commands for spelling in each.spellings.split()}

    def parse(self, line: str) -> tuple[Command, str]:
        if line.startswith("!"):
            return self._lua, line[1:].strip()
        word, *rest = line.split(None, 1)
        command, argument = self._by_spelling.get(word), "".join(rest)
        if command is None or re.match(_OPERATOR, argument):
            return self._lua, line
        if argument and not command.arguments:
            if word in ("return", "error") or not argument[0].isalnum():
                return self._lua, line
            raise DebuggerError(f"'{command.name}' takes no argument")
        if not argument and command.arguments[:1].isalpha():
            raise DebuggerError(f"Usage: {command.usage}. To show a variable of that name, use 'p {word}'.")
        return command, argument

    def completions(self, typed: str) -> tuple[str, list[str], bool]:
        """The last word, the words of ours that it may begin, and whether Lua's names may stand there."""
        *before, prefix = re.split(r"\s+", typed.lstrip())
        name = self._by_spelling[before[0]].name if before and before[0] in self._by_spelling else None
        words: list[str] = []
        if not before or name == "help":
            words = [each.name for each in self._commands]
        elif name in ("catch", "uncatch") and "if" not in before:
            words = [*FILTERS, "all"]
        takes_lua = bool(prefix) if not before else not words
        return prefix, [word for word in words if word.startswith(prefix)], takes_lua

    def show_help(self, text: str) -> None:
        screen = self._screen
        if text:
            if text not in self._by_spelling:
                raise DebuggerError(f"There is no command '{text}'")
            command = self._by_spelling[text]
            screen.say(("bold", command.usage))
            screen.say(f"{command.summary.capitalize()}. {command.more}".rstrip(), indent=2, hang=0)
            return
        for command in self._commands:
            screen.say(("bold", f"{command.usage:<29}"), command.summary, hang=29)
        screen.say(
            "Any other line runs as Lua in the selected frame; '!' before it forces that. "
            "An empty line repeats the last command. Ctrl-C pauses the program.",
            hang=0,
        )
