"""One debugger's sources: which file each chunk is, whose code it is, and where the user sees its lines."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Callable, Hashable, Sequence
from fnmatch import translate
from threading import RLock
from weakref import WeakKeyDictionary, WeakValueDictionary

from interp.debugger.sources.edits import Edits
from interp.debugger.sources.finder import Finder, existing, is_rock, slashed
from interp.debugger.sources.recorded import RecordedFolders
from interp.debugger.sources.source import Place, Source
from interp.debugger.sources.source_maps import JsonReader, Original, SourceMapError, read_map
from interp.debugger.sources.texts import Disk, file_key
from interp.engine.chunks import Chunk
from interp.engine.operations import Operation
from interp.engine.prototype import Prototype
from interp.runtime.text import from_system, to_system, to_text

EVALUATION_CHUNK = "=(eval)"  # the name of what the user types
_LONGEST_PATH = 4096
_STRINGS_LISTED = 100  # a program may load millions


class Sources:
    """`notify` tells the user something, and may be called on any thread."""

    def __init__(self, notify: Callable[[str], None] = lambda text: None) -> None:
        self._notify = notify
        self._said: set[Hashable] = set()
        self._known: WeakKeyDictionary[Chunk, Source] = WeakKeyDictionary()
        self._texts: WeakValueDictionary[tuple[str, str], Source] = WeakValueDictionary()
        self._listed: dict[Hashable, Source] = {}
        self._strings_listed = 0
        self.lock = RLock()  # the program loads chunks while other threads ask about them
        self._skipped: list[re.Pattern[str]] = []
        self.disk = Disk()
        self.finder = Finder(self.disk)
        self.read_json: JsonReader | None = None  # with one, source maps are followed
        self.recorded: RecordedFolders | None = None  # set before anything of a saved recording is loaded

    def say_once(self, subject: Hashable, text: str) -> None:
        if subject not in self._said:
            self._said.add(subject)
            self._notify(text)

    # Which file a chunk is

    def of(self, chunk: Chunk) -> Source:
        """Its file is found at the first call, so make that when the chunk is loaded."""
        if known := self._known.get(chunk):
            return known
        with self.lock:
            twin = self._texts.get((chunk.name, chunk.text)) if chunk.main.vm.outside.is_replay else None
            if twin is not None and twin.listed != chunk.stripped:  # the file may have changed or gone since
                self._known.setdefault(chunk, twin)
            if chunk not in self._known:
                listed = not chunk.stripped and chunk.name != EVALUATION_CHUNK
                source = Source(chunk.short_name, chunk.text, (chunk.name, chunk.text), _label(chunk), listed)
                if listed:
                    if self.recorded is not None:
                        self.recorded.describe(source, chunk.name.startswith("@"))
                    self._locate(source)
                    self._read_map(source)
                self._known[chunk] = self._texts[chunk.name, chunk.text] = source
            return self._known[chunk]

    def _locate(self, source: Source) -> None:
        source.named = existing(source.label) if source.label and not source.is_recorded else None
        path = self._with_text_of(source)
        if path is None and (named := self._mapped(source) or source.named):
            # The file may have been edited since it was loaded. `edits_of` says so.
            text = self.disk.text(named)
            path = named if text is not None and Edits(source.comparable, text).is_revision else None
        if path is not None:
            source.set_path(path)

    def _mapped(self, source: Source) -> str | None:
        return self.finder.mapped(source.label) if source.label and not source.is_recorded else None

    def _with_text_of(self, source: Source) -> str | None:
        if source.is_recorded:
            return self.finder.find_recorded(source.label, source.comparable)
        if mapped := self._mapped(source):
            return mapped if self.disk.text(mapped) == source.comparable else None
        return self.finder.find(source.label, source.comparable, source.named)

    def _read_map(self, source: Source) -> None:
        if self.read_json is None:
            return
        # A map on disk is about the text on disk.
        files = (source.path, source.named)
        paths: list[str | None] = [
            each for each in files if each and self.disk.text(each) == source.comparable
        ]
        # A recorded text that no file here has may name anything, so only what it holds itself is used.
        is_foreign = source.is_recorded and not paths
        folder = posixpath.dirname(source.recorded_path or "") if is_foreign else None
        try:
            maps = (read_map(source.text, path, self.read_json, folder) for path in paths or [None])
            if map := next(filter(None, maps), None):
                source.set_map(map, [self._original(each, is_foreign) for each in map.originals])
                if not any(source.originals):
                    names = ", ".join(each.path for each in map.originals[:3])
                    raise SourceMapError(f"none of its sources can be read ({names})")
        except SourceMapError as error:
            source.set_map(None, [])
            text = f"The source map of {self.title(source)} cannot be used, so the Lua is shown: {error}"
            self.say_once(text, text)

    def _original(self, original: Original, is_foreign: bool) -> Source | None:
        text = original.text
        if not text and not is_foreign:
            text = self.disk.text(self.finder.mapped(original.path) or original.path)
        if text is None:
            return None
        name = from_system(os.path.basename(original.path))
        source = Source(name, text, (original.path, text), original.path)
        if is_foreign and self.recorded is not None:
            self.recorded.describe(source, True)
        self._locate(source)
        return source

    def open(self, path: str) -> list[Chunk]:
        """Notes a file that the user knows by this path. Gives the chunks that now have another file."""
        with self.lock:
            is_new = file_key(path) not in self.finder.opened
            self.finder.open(path)
            text, moved = self.disk.text(path), []
            is_foreign = is_new and not self.finder.is_own(path)  # it may lead to a whole project
            for chunk, source in self.chunks():
                for each in filter(None, (source, *source.originals)):
                    may_move = each.comparable == text or is_foreign or (is_new and each.path is None)
                    found = self._with_text_of(each) if may_move and each.listed else None
                    if found is not None and file_key(found) != each.key:
                        each.set_path(found)
                        if each is source and source.map is None:
                            self._read_map(source)
                        moved.append(chunk)
            return moved

    def chunks(self) -> list[tuple[Chunk, Source]]:
        """Those that are still alive, in order of loading."""
        with self.lock:
            return list(self._known.items())

    def is_namesake(self, source: Source, path: str) -> bool:
        """Whether the user may take a source for a file that it is not."""
        if not source.label or not self.finder.is_called(path, source.label):
            return False
        if source.path is None:
            return True
        text = self.disk.text(path)
        if text == source.comparable or not self.finder.may_copy(source.label, source.path, path):
            return False
        return not is_rock(source.path) or Edits(source.comparable, text or "").is_revision

    def add_to_list(self, source: Source) -> bool:
        """Lists a source that has been loaded, and says whether the list has grown."""
        with self.lock:
            if not source.listed or (source.key or source.identity) in self._listed:
                return False
            if source.key is None and source.recorded_path is None:
                if self._strings_listed == _STRINGS_LISTED:
                    return False
                self._strings_listed += 1
            self._listed[source.key or source.identity] = source
            return True

    def loaded(self) -> list[Source]:
        """Every file and the first strings, in order of loading."""
        with self.lock:
            return list({each.key or each.identity: each for each in self._listed.values()}.values())

    def shown_path(self, source: Source) -> str | None:
        return None if source.key is None else self.finder.opened.get(source.key, source.path)

    def title(self, source: Source) -> str:
        return self.shown_path(source) or to_text(source.name)

    # Where its lines are

    def edits_of(self, source: Source) -> Edits | None:
        """None while its file is as it was, or is gone. The user hears of the first edit."""
        with self.lock:
            text = None if source.path is None else self.disk.text(source.path)
            if text is None or text == source.comparable:
                return None
            if source.edits is None or source.edits.new != text:
                source.edits = Edits(source.comparable, text)
                self.say_once(
                    (source.key, hash(source.comparable)),
                    f"{self.title(source)} is newer than the code that is running. Breakpoints and stops "
                    "follow its unchanged lines, and a stop in a changed line shows the older text.",
                )
            return source.edits

    def place(self, chunk: Chunk, line: int, text_before: str = "") -> Place:
        """Through the chunk's source map, and then through the edits to the file."""
        source = self.of(chunk)
        if (origin := source.origin(line, text_before)) and (original := source.originals[origin.original]):
            source, line, text_before = original, origin.line, original.text_up_to(origin)
        path = self.shown_path(source)
        if (edits := self.edits_of(source)) is None:
            is_there = path is not None and os.path.isfile(path)
            return Place(source, path if is_there else None, source.text, line, text_before)
        if (moved := edits.unchanged(line)) is None:
            return Place(source, None, source.text, line, text_before)
        now = edits.new_lines[moved - 1]
        indent = now[: len(now) - len(now.lstrip())]
        return Place(source, path, edits.new, moved, indent + text_before.lstrip())

    def place_of(self, chunk: Chunk, operation: Operation) -> Place:
        return self.place(chunk, operation.line, self.of(chunk).lines.text_before(operation.site.start))

    def is_step(self, code: Prototype, operation: Operation, whole_lines: bool) -> bool:
        """Whether a step may end before this: at any statement, or only where a line begins."""
        if not operation.stops or self.is_skipped(code.chunk):
            return False
        source = self.of(code.chunk)
        if source.map is None:
            return operation.starts_line or not whole_lines
        origin = source.origin_of(operation)
        if origin is None or self._matches_skipped(source.originals[origin.original]):
            return False
        return not whole_lines or operation.index in source.original_line_starts(code.listing)

    def is_generated(self, code: Prototype, operation: Operation) -> bool:
        """Whether a compiler has added this statement, which no original has."""
        source = self.of(code.chunk)
        return source.map is not None and source.origin_of(operation) is None

    # Whose code it is

    def set_roots(self, folders: Sequence[str]) -> None:
        """Sets the folders that hold the user's own Lua."""
        self.finder.set_roots(folders)

    def is_user_code(self, chunk: Chunk) -> bool:
        """Whether it is a file under a root that is neither skipped nor an installed rock."""
        source = self.of(chunk)
        return any(map(self.is_own, filter(None, (source, *source.originals)))) and not self.is_skipped(chunk)

    def is_own(self, source: Source) -> bool:
        if self.recorded is not None and self.recorded.is_own(source):
            return True
        paths = (source.path, source.named) if source.path else ()
        return any(self.finder.is_own(path) for path in paths if path)

    def skip(self, globs: Sequence[str]) -> None:
        """Sets the files that steps pass through. A glob may match a whole path, or its last parts."""
        plain = [slashed(glob).replace("**/", "*/") for glob in globs]
        variants = {variant for glob in plain for variant in (glob, glob.replace("/*/", "/"), "*/" + glob)}
        self._skipped = [re.compile(translate(variant)) for variant in variants]

    def is_skipped(self, chunk: Chunk) -> bool:
        if chunk.stripped:  # it has no lines to stop at
            return True
        if not self._skipped:
            return False
        source = self.of(chunk)
        originals = [self._matches_skipped(each) for each in source.originals if each]
        return self._matches_skipped(source) or (bool(originals) and all(originals))

    def _matches_skipped(self, source: Source | None) -> bool:
        paths = (
            [slashed(path) for path in (source.path, source.key, source.recorded_path) if path]
            if source
            else []
        )
        return any(pattern.match(path) for pattern in self._skipped for path in paths)


def _label(chunk: Chunk) -> str:
    name = chunk.name
    if len(name) > _LONGEST_PATH or name == chunk.text or "\0" in name:
        return ""
    return to_system(name[1:] if name.startswith(("@", "=")) else name)
