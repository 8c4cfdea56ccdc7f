"""Describes each function once."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from interp.engine.chunks import Chunk
from interp.engine.prototype import Prototype
from interp.recording.events import FunctionInfo, Source
from interp.recording.loops import loops_of
from interp.recording.spelling import printable
from interp.runtime.text import to_message, to_text


class FunctionInfoCache:
    """It forgets a chunk when the program does."""

    def __init__(self, encoding: str = "utf-8") -> None:
        self.encoding = encoding
        self._functions: WeakKeyDictionary[Prototype, FunctionInfo] = WeakKeyDictionary()
        self._sources: WeakKeyDictionary[Chunk, Source] = WeakKeyDictionary()

    def of(self, code: Prototype) -> FunctionInfo:
        function_info = self._functions.get(code)
        if function_info is None:
            tree, source = code.tree, self._source(code.chunk)
            name = self.given_name(code) or (f"function@{tree.line}" if tree.line else "main chunk")
            parameters = tuple(parameter.name for parameter in tree.parameters)
            operations = code.operations
            function_info = FunctionInfo(
                name, source, tree.line, operations[1].line, parameters, loops_of(operations)
            )
            self._functions[code] = function_info
        return function_info

    def given_name(self, code: Prototype) -> str | None:
        name = code.tree.name
        return name and printable(to_text(name))

    def _source(self, chunk: Chunk) -> Source:
        source = self._sources.get(chunk)
        if source is None:
            name = chunk.name[1:] if chunk.name.startswith("@") else chunk.short_name
            source = self._sources[chunk] = Source(printable(to_message(name)), chunk.text, self.encoding)
        return source
