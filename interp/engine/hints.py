"""What earlier runs have learnt about a function: what got hot, the profile, and the compiled units.

Hints can change only speed. A unit checks whatever it takes from a profile, and it is still written in each
run: compiled code is found by that very text. So the key can be the function's own source, and its hints
outlast edits to the rest of the file.
"""

from __future__ import annotations

import marshal
from types import CodeType
from typing import TYPE_CHECKING, Any, Final

from interp import cache

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype
    from interp.runtime.machine import Machine

_SPARE_UNITS: Final = 3  # the text differs under a debugger, and once the collector is awake


class _Taken(set[str]):
    """The entries that a machine's functions have had."""

    def __init__(self, vm: Machine) -> None:
        super().__init__()


class Hints:
    __slots__ = ("_compiled", "_entry", "_has_news", "deopts", "hot", "is_repeated", "profile")

    def __init__(self, code: Prototype) -> None:
        self.hot: set[int] = set()  # the keys of `Tiers`
        self.profile: Any = None  # see `fusing.stored_profiles`
        self.deopts: list[int] = []
        self._compiled: dict[str, bytes] = {}  # by text, the last used last
        self._has_news = self.is_repeated = False
        self._entry = _entry_of(code)
        if self._entry is not None and (data := self._entry.read()) is not None:
            self.hot, self.profile, self.deopts, self._compiled = marshal.loads(data)
            # A file that is run again and again may have been hot only one of those times.
            taken = code.vm.part(_Taken)
            self.is_repeated = self._entry.path in taken
            taken.add(self._entry.path)

    def compile(self, text: str) -> CodeType:
        known = self._compiled.pop(text, None)
        compiled: CodeType = marshal.loads(known) if known else compile(text, "<fused>", "exec")
        if self._entry is not None:
            self._compiled[text] = known or marshal.dumps(compiled)
            self._has_news |= known is None
        return compiled

    def note_hot(self, key: int) -> bool:
        """Says whether there is now something to save."""
        self._has_news |= key not in self.hot
        self.hot.add(key)
        return self._has_news and self._entry is not None

    def save(self, profile: Any, deopts: list[int]) -> None:
        assert self._entry is not None
        self._compiled = dict(list(self._compiled.items())[-len(self.hot) - _SPARE_UNITS :])
        self._entry.write(marshal.dumps((self.hot, profile, deopts, self._compiled)))
        self._has_news = False


def _entry_of(code: Prototype) -> cache.Entry | None:
    """Other texts than files may be secret or never come again. A forced pace would mislead later runs."""
    if not code.chunk.name.startswith("@") or code.vm.fusing:
        return None
    text = code.chunk.text[code.tree.start : code.tree.end]
    key = f"{len(code.operations)} {text}".encode("utf-8", "surrogatepass")
    return cache.entry(code.vm, ("engine",), key)
