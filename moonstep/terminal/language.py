"""The table of commands, and how a typed line is told apart from Lua."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Final, NamedTuple

from interp.debugger.control.stepping import StepKind
from interp.debugger.errors import DebuggerError
from moonstep.terminal import looking, steering

if TYPE_CHECKING:
    from moonstep.terminal.session import Session


class Command(NamedTuple):
    spellings: str  # its full name first
    arguments: str  # in brackets where they may be left out
    run: Callable[[Session, str], None]
    summary: str
    more: str = ""
    repeats: bool = True  # on an empty line

    @property
    def name(self) -> str:
        return self.spellings.split()[0]

    @property
    def usage(self) -> str:
        return f"{', '.join(self.spellings.split())} {self.arguments}".rstrip()


def _help(session: Session, text: str) -> None:
    screen = session.screen
    if text:
        if text not in _BY_SPELLING:
            raise DebuggerError(f"There is no command '{text}'")
        command = _BY_SPELLING[text]
        screen.say(("bold", command.usage))
        screen.say(f"{command.summary.capitalize()}. {command.more}".rstrip(), indent=2, hang=0)
        return
    for command in COMMANDS:
        screen.say(("bold", f"{command.usage:<29}"), command.summary, hang=29)
    screen.say(
        "Any other line runs as Lua in the selected frame; '!' before it forces that. "
        "An empty line repeats the last command. Ctrl-C pauses the program.",
        hang=0,
    )


_PLACES: Final = (
    "PLACE is LINE, FILE:LINE, or a function's name as it is defined (f, M.f, Class:method, string.rep). "
    "A condition may follow: 'b 12, n > 3' or 'b 12 if n > 3'."
)
_KINDS: Final = f"KIND says what is about to catch the error: {', '.join(steering.FILTERS)} or all."

COMMANDS: Final = (
    Command("continue c cont", "", steering.resume, "run to the next stop"),
    Command("next n", "", partial(steering.step, StepKind.OVER), "run to the next line of this function"),
    Command("step s", "", partial(steering.step, StepKind.IN), "run to the next line, entering calls"),
    Command("return r", "", partial(steering.step, StepKind.OUT), "run until this function has returned"),
    Command("back", "", steering.back, "go back one line, passing over calls", "The past is read-only."),
    Command("reverse", "", steering.reverse, "run back to a breakpoint, watch or error"),
    Command("break b", "[PLACE]", steering.set_breakpoint, "set a breakpoint, or list them", _PLACES, False),
    Command(
        "tbreak",
        "PLACE",
        partial(steering.set_breakpoint, once=True),
        "set a breakpoint that stops once",
        _PLACES,
        False,
    ),
    Command(
        "watch",
        "[NAME]",
        steering.watch,
        "stop after each write to a variable or field",
        "A condition may use 'old' and 'new': 'watch t.n if new < 0'. 'reverse' finds the last write.",
        False,
    ),
    Command(
        "clear cl", "[N ... | PLACE]", steering.clear, "remove breakpoints or watches; alone, all", "", False
    ),
    Command(
        "catch",
        "[KIND ...]",
        steering.catch,
        "stop at errors that are caught, or list the kinds",
        _KINDS + " A condition may use 'error': 'catch pcall if error.code == 2'.",
        False,
    ),
    Command("uncatch", "KIND ...", steering.uncatch, "stop at these errors no longer", _KINDS, False),
    Command("p", "EXPR", looking.print_values, "show values", "Whatever the expression writes is undone."),
    Command("pp", "EXPR", looking.pretty_print, "show nested tables in full"),
    Command("locals", "", looking.show_locals, "show the local variables"),
    Command("args a", "", looking.show_arguments, "show the function's arguments"),
    Command("upvalues", "", looking.show_upvalues, "show the function's upvalues"),
    Command("globals", "", looking.show_globals, "show the globals, without the standard library"),
    Command("history", "NAME", looking.history, "list the recorded writes to a variable or field"),
    Command("error", "", looking.error, "show the current error again"),
    Command(
        "list l",
        "[FIRST[, LAST]]",
        looking.list_source,
        "show source; again, the lines that follow",
        "'l .' returns to the current line.",
    ),
    Command("longlist ll", "", looking.list_function, "show the whole function"),
    Command("bt where w", "[COUNT]", looking.backtrace, "show the stack, with the innermost frame last"),
    Command("up u", "[COUNT]", partial(looking.move, True), "select the caller's frame"),
    Command("down d", "[COUNT]", partial(looking.move, False), "select the callee's frame"),
    Command("frame f", "[N]", looking.frame, "select a frame by its number, or show this one"),
    Command(
        "coroutines co",
        "[N]",
        looking.coroutines,
        "list the coroutines, or select one's stack",
        "The main thread is 0. A step then ends in the selected coroutine.",
    ),
    Command("help h ?", "[COMMAND]", _help, "show this list, or more about a command"),
    Command("quit q exit", "", steering.leave, "end the program and leave"),
)
_LUA: Final = Command("!", "CODE", looking.run_lua, "run Lua", repeats=False)
_BY_SPELLING: Final = {spelling: each for each in COMMANDS for spelling in each.spellings.split()}
# After a command's name, these show that it is a variable's: `n = 1`, `b + 1`, `a and b`.
_OPERATOR: Final = r"[=,+*%^<>&|]|~=|\.\.\s|[-/~]\s|//\s|(and|or)\s"


def parse(line: str) -> tuple[Command, str]:
    if line.startswith("!"):
        return _LUA, line[1:].strip()
    word, *rest = line.split(None, 1)
    command, argument = _BY_SPELLING.get(word), "".join(rest)
    if command is None or re.match(_OPERATOR, argument):
        return _LUA, line
    if argument and not command.arguments:
        if word in ("return", "error") or not argument[0].isalnum():
            return _LUA, line
        raise DebuggerError(f"'{command.name}' takes no argument")
    if not argument and command.arguments[:1].isalpha():
        raise DebuggerError(f"Usage: {command.usage}. To show a variable of that name, use 'p {word}'.")
    return command, argument


def completions(typed: str) -> tuple[str, list[str], bool]:
    """The last word, the words of ours that it may begin, and whether Lua's names may stand there."""
    *before, prefix = re.split(r"\s+", typed.lstrip())
    name = _BY_SPELLING[before[0]].name if before and before[0] in _BY_SPELLING else None
    words: list[str] = []
    if not before or name == "help":
        words = [each.name for each in COMMANDS]
    elif name in ("catch", "uncatch") and "if" not in before:
        words = [*steering.FILTERS, "all"]
    takes_lua = bool(prefix) if not before else not words
    return prefix, [word for word in words if word.startswith(prefix)], takes_lua
