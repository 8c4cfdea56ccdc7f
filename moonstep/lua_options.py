"""The command line of `moonstep run`: Moonstep's long options, and the short ones of each version's `lua`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from interp.dialects import VERSIONS, Dialect
from moonstep import shuffling

_LONG_WITH_VALUE: Final = ("--lua", "--listen", "--setup", "--debugpy")
_LONG_FLAGS: Final = ("--help", "--wait")
_FLAG_HELP: Final = {
    "i": "open the prompt after running 'script'",
    "v": "show the version",
    "E": "ignore the LUA_ environment variables",
    "W": "turn warnings on",
}
_COMPILER_HELP: Final = (
    ("-j cmd", "call jit.cmd: on, off or flush; the compiler stays off"),
    ("-O[opt]", "call jit.opt.start, which has no effect"),
)


class LuaOptions:
    """Parses for any version, since the version depends on the script. `fault` then judges for one."""

    def __init__(self, arguments: Sequence[str], has_output: bool = False) -> None:
        self._with_value = (*_LONG_WITH_VALUE, "--output") if has_output else _LONG_WITH_VALUE
        self.long: dict[str, str] = {}
        self.short: list[tuple[str, str]] = []  # each letter in its turn, with its argument
        self.words: list[str] = []  # all that is meant for `lua`: the options, the script and its arguments
        self.script: int | None = None  # an index into `words`
        self.host: list[str] = []  # the command after `--exec`
        self._fault: str | None = None
        rest = list(reversed(arguments))
        while rest and rest[-1].startswith("-") and rest[-1] != "-" and self._fault is None:
            word = rest.pop()
            if word == "--":
                self.words.append(word)
                break
            if word == "--exec":
                self.host, rest = rest[::-1], []
                self._fault = None if self.host else "'--exec' needs a command"
                break
            (self._take_long if word.startswith("--") else self._take_short)(word, rest)
        if rest:
            self.script = len(self.words)
        self.words += reversed(rest)

    def _take_long(self, word: str, rest: list[str]) -> None:
        name, equals, value = word.partition("=")
        if name == shuffling.OPTION:
            self.long[name], self._fault = value, shuffling.fault(value)
        elif word in _LONG_FLAGS:
            self.long[word] = ""
        elif name not in self._with_value:
            self._fault = f"unrecognized option '{word}'"
        elif equals or rest:
            self.long[name] = value if equals else rest.pop()
        else:
            self._fault = f"'{word}' needs argument"

    def _take_short(self, word: str, rest: list[str]) -> None:
        self.words.append(word)
        letter, value = word[1], word[2:]
        if word == "-h":
            self.long["--help"] = ""
        elif letter == "b":  # what follows is for LuaJIT's bytecode tool
            self.short.append((letter, value))
            rest.clear()
        elif letter not in "eljO" and value:
            self._fault = f"unrecognized option '{word}'"
        elif letter not in "elj" or value:
            self.short.append((letter, value))
        elif rest:
            self.words.append(rest.pop())
            self.short.append((letter, self.words[-1]))
        else:
            self._fault = f"'{word}' needs argument"

    def has(self, letter: str) -> bool:
        return any(given == letter for given, _ in self.short)

    @property
    def path(self) -> str | None:
        """The script's file. There is none without a script, or when it is the standard input."""
        if self.script is None:
            return None
        word = self.words[self.script]
        return None if word == "-" and self.words[: self.script][-1:] != ["--"] else word

    def fault(self, dialect: Dialect) -> str | None:
        known = "el" + dialect.standalone.flags + "jO" * dialect.standalone.has_compiler_options
        if self.has("b") and dialect.standalone.has_compiler_options:
            return "'-b' needs LuaJIT's own bytecode: Moonstep runs source"
        for letter, _ in self.short:
            if letter not in known:
                return f"unrecognized option '-{letter}'"
        if self._fault is None and "--wait" in self.long and "--listen" not in self.long:
            return "'--wait' needs '--listen'"
        if self.host and (self.short or "--setup" in self.long or "--debugpy" in self.long):
            return "'--exec' does not go with '--setup', '--debugpy' or the options of `lua`"
        return self._fault


def usage(command: str, dialect: Dialect, has_output: bool = False) -> str:
    traits = dialect.standalone
    rows = [
        *([("--output FILE", "save the recording there, and not in SCRIPT.moonrec")] if has_output else []),
        ("--lua V", f"behave as Lua V: {', '.join(VERSIONS)}"),
        ("--listen [HOST:]PORT", "let an editor attach; MOONSTEP_TOKEN holds its token, if any"),
        ("--wait", "with --listen, run only once an editor has attached"),
        ("--setup FILE.py", "call that file's setup(lua) before the script"),
        ("--debugpy PORT", "first wait for a Python debugger to attach on this port"),
        (f"{shuffling.OPTION}[=SEED]", shuffling.HELP),
        ("--exec COMMAND [args]", "last, in place of a script: run a C host's Lua on Moonstep"),
        ("-e stat", "run the string 'stat'"),
        ("-l mod", "require 'mod'" + (" into the global 'mod'" if traits.library_sets_a_global else "")),
        *([("-l g=mod", "require 'mod' into the global 'g'")] if traits.library_takes_an_alias else []),
        *(_COMPILER_HELP if traits.has_compiler_options else ()),
        *((f"-{letter}", _FLAG_HELP[letter]) for letter in traits.flags),
        ("--", "end the options"),
        ("-", "end the options and run the standard input"),
    ]
    lines = "".join(f"  {option:<24}{text}\n" for option, text in rows)
    return f"usage: {command} [options] [script [args]]\nOptions for {dialect.title}:\n{lines}"
