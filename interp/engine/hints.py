"""What earlier runs have learnt about a function: what got hot, the profile, and the compiled units.

Hints can change only speed. A unit checks whatever it takes from a profile, and it is still written in each
run: compiled code is found by that very text. A source file has one entry in the cache, by its name, in which
each function is found by its own source. So its hints outlast edits to the rest of the file.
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
_MOST_UNSAVED: Final = 100  # updates, since a machine may never be closed


class _File:
    """The hints of one source file."""

    def __init__(self, entry: cache.Entry) -> None:
        self._entry = entry
        data = entry.read()
        self.functions: dict[str, bytes] = {} if data is None else marshal.loads(data)  # by source
        self.asked: set[str] = set()

    def save(self, source: str) -> None:
        known = list(self.functions.items())  # a host may exit while another thread still runs Lua
        kept = {text: data for text, data in known if text in self.asked or text in source}
        self._entry.write(marshal.dumps(kept))


class _Files:
    """Those of one machine. They are written when it is closed."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._by_name: dict[str, _File] = {}
        self._unsaved: dict[_File, str] = {}  # each with its source
        self._updates = 0

    def named(self, name: str) -> _File | None:
        if name not in self._by_name:
            entry = cache.entry(self._vm, ("engine",), name.encode("utf-8", "surrogatepass"))
            if entry is None:
                return None
            self._by_name[name] = _File(entry)
        return self._by_name[name]

    def note_update(self, file: _File, source: str) -> None:
        if not self._updates:
            self._vm.at_close.insert(0, self._save)  # so it runs last: the program's own files matter more
        self._unsaved[file] = source
        self._updates += 1
        if self._updates % _MOST_UNSAVED == 0:
            self._save()

    def _save(self) -> None:
        while self._unsaved:
            file, source = self._unsaved.popitem()
            file.save(source)


class Hints:
    __slots__ = (
        "_code",
        "_compiled",
        "_file",
        "_has_news",
        "_text",
        "deopts",
        "hot",
        "is_repeated",
        "profile",
    )

    def __init__(self, code: Prototype) -> None:
        self._code, self._text = code, ""
        self.hot: set[int] = set()  # the keys of `Tiers`
        self.profile: Any = None  # see `fusing.stored_profiles`
        self.deopts: list[int] = []
        self._compiled: dict[str, bytes] = {}  # by text, the last used last
        self._has_news = self.is_repeated = False
        # Other texts than files may be secret or never come again. A forced pace would mislead later runs.
        is_kept = code.chunk.name.startswith("@") and not code.vm.fusing and not code.vm.outside.is_replay
        self._file = code.vm.part(_Files).named(code.chunk.name) if is_kept else None
        if self._file is not None:
            self._read(self._file)

    def _read(self, file: _File) -> None:
        code = self._code
        self._text = code.chunk.text[code.tree.start : code.tree.end]
        if (data := file.functions.get(self._text)) is not None:
            known = marshal.loads(data)
            if len(known[2]) == len(code.operations):
                self.hot, self.profile, self.deopts, self._compiled = known
            # A file that is loaded again and again may have been hot only one of those times.
            self.is_repeated = self._text in file.asked
            file.asked.add(self._text)

    @property
    def are_kept(self) -> bool:
        return self._file is not None

    def compile(self, text: str) -> CodeType:
        known = self._compiled.pop(text, None)
        compiled: CodeType = marshal.loads(known) if known else compile(text, "<fused>", "exec")
        if self.are_kept:
            self._compiled[text] = known or marshal.dumps(compiled)
            self._has_news |= known is None
        return compiled

    def note_hot(self, key: int) -> bool:
        """Says whether a unit has brought anything new."""
        self._has_news |= key not in self.hot
        self.hot.add(key)
        return self._has_news

    def update(self, profile: Any, deopts: list[int]) -> None:
        assert self._file is not None
        if self._has_news or profile != self.profile:
            self._compiled = dict(list(self._compiled.items())[-len(self.hot) - _SPARE_UNITS :])
            self.profile, self._has_news = profile, False
            self._file.functions[self._text] = marshal.dumps((self.hot, profile, deopts, self._compiled))
            self._file.asked.add(self._text)
            self._code.vm.part(_Files).note_update(self._file, self._code.chunk.text)
