"""`moonstep doc`: the language server's hover text, in the terminal."""

from __future__ import annotations

import argparse
import difflib
import os
import sys
from collections.abc import Sequence

from rich.columns import Columns
from rich.console import Console
from rich.markdown import Markdown
from rich.padding import Padding
from rich.text import Text

from interp.dialects import VERSIONS, UnknownVersionError
from interp.versions import choose_version
from lsp import library

_WIDEST_PAGE = 100


def main(argv: Sequence[str]) -> int:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    try:
        choice = choose_version(arguments.lua, None)
    except UnknownVersionError as error:
        parser.error(str(error))
    if choice.notice:
        print(f"moonstep doc: {choice.notice}", file=sys.stderr)
    lang = arguments.lang or library.language_of(_locale())

    if arguments.name is None:
        _list(library.names(choice.version), library.title(choice.version))
        return 0
    entry = _look_up(arguments.name, arguments.option)
    if entry is None:
        print(f"moonstep doc: {_not_found(arguments.name, arguments.option)}", file=sys.stderr)
        return 1
    _show(entry, choice.version, lang)
    members = [name for name in library.names(choice.version) if _group_of(name) == entry.name]
    if entry.kind == "library" and members:
        print()
        _list(members)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="moonstep doc", description="Show the documentation of a standard name, or list the names."
    )
    parser.add_argument("name", nargs="?", metavar="NAME", help="pcall, string.format, file:read, __index...")
    parser.add_argument("option", nargs="?", metavar="OPTION", help="an option of collectgarbage")
    parser.add_argument("--lua", metavar="V", help=f"the Lua version: {', '.join(VERSIONS)}")
    parser.add_argument("--lang", choices=library.LANGUAGES, help="the language (default: the locale's)")
    return parser


def _locale() -> str | None:
    return next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), None)


def _look_up(name: str, option: str | None) -> library.Entry | None:
    return library.find(name) if option is None else library.option(name, option)


def _not_found(name: str, option: str | None) -> str:
    if option is not None and library.find(name):
        if known := library.options(name):
            return f"{name} has no option {option!r}: choose from {', '.join(known)}"
        return f"{name} has no options to look up"
    if similar := _similar(name):
        return f"no standard name {name!r}; did you mean {' or '.join(similar)}?"
    return f"no standard name {name!r}; `moonstep doc` lists them"


def _similar(name: str) -> list[str]:
    """The names that end in the same word, as `string.gsub` for `gsub`; else those spelt much like it."""
    known = {each.lower(): each for each in library.all_names()}
    wanted = name.lower()
    if wanted in known:
        return [known[wanted]]
    same_word = [each for each in known if _last_word(each) == _last_word(wanted)]
    close = difflib.get_close_matches(wanted, same_word or known, n=3, cutoff=0 if same_word else 0.75)
    if not close:
        words = difflib.get_close_matches(wanted, {_last_word(each) for each in known}, n=1, cutoff=0.75)
        close = [each for each in known if _last_word(each) in words]
    return [known[each] for each in close]


def _last_word(name: str) -> str:
    return name.replace(":", ".").rpartition(".")[2].lstrip("_")


def _group_of(name: str) -> str:
    if name.startswith("__"):
        return "metamethods"
    return name.replace(":", ".").rpartition(".")[0] or "_G"


def _console() -> Console:
    # A legacy code page may lack Chinese, or the arrows.
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    console = Console(highlight=False)
    console.width = min(console.width, _WIDEST_PAGE)
    return console


def _show(entry: library.Entry, version: str, lang: str) -> None:
    console = _console()
    if console.is_terminal:
        console.print(Markdown(library.render(entry, version, lang, markdown=True), hyperlinks=False))
    else:
        print(library.render(entry, version, lang, markdown=False))


def _list(names: list[str], title: str | None = None) -> None:
    console = _console()
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(_group_of(name), []).append(name)
    if title:
        console.print(Text(title, style="bold"))
    for group in sorted(groups):
        console.print(Text(group, style="bold cyan"))
        console.print(Padding(Columns(map(Text, groups[group]), padding=(0, 2)), (0, 0, 0, 2), expand=False))
