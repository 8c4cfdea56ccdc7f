"""The trace for people: a column of line numbers, a bar for each call under way, and the story."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final
from weakref import WeakKeyDictionary

from interp.recording.events import (
    Call,
    Catch,
    Error,
    Event,
    Fold,
    Holes,
    Line,
    Output,
    Resume,
    Return,
    Source,
    ThreadSlice,
    Watch,
    Write,
    Yield,
)
from interp.recording.spelling import printable
from moonstep.tracing.canvas import Canvas, Span
from moonstep.tracing.formats import messages
from moonstep.tracing.formats.printer import Destination, Printer
from moonstep.tracing.listing import Listing

_MARGIN: Final = 6
_BLANK: Final = " " * _MARGIN
_LONGEST_UNFINISHED: Final = 4096  # characters of output that wait for the end of their line
# A bar, a call, a tail call, a return, and the join of an unwound frame. Coroutines get the heavy ones.
_LIGHT: Final = "│┌├└┴─"
_HEAVY: Final = "┃┏┣┗┻━"
IN_ASCII: Final = str.maketrans(_LIGHT + _HEAVY + "·→←✗»…", "|++++-" + "!++++=" + ".><x>~")


class PrettyPrinter(Printer):
    def __init__(self, destination: Destination, canvas: Canvas) -> None:
        super().__init__(destination)
        self._canvas = canvas
        self._most_bars = (canvas.width - _MARGIN) // 6
        if not destination.file.encoding.lower().startswith("utf"):
            self._write = lambda text: destination.write(text.translate(IN_ASCII))
        self._listings: WeakKeyDictionary[Source, Listing] = WeakKeyDictionary()
        self._source: Source | None = None  # of the last line shown
        self._thread_slice: ThreadSlice | None = None
        self._gutters: dict[int, tuple[str, int]] = {}  # of `_thread_slice`, by depth
        self._unfinished: Output | None = None
        self._unfinished_text = ""
        self._shown_state = 1

    def show(self, event: Event) -> None:
        if self.state:
            self._name_state()
        if type(event) is Output:
            self._output(event)
            return
        if self._unfinished is not None:
            self._finish_output()
        thread_slice, depth = event.thread_slice, event.depth
        if type(event) is Line:
            self._line(event)
        elif type(event) is Write:
            if event.notable:
                self._write_row(thread_slice, depth, messages.write(event))
        elif type(event) is Call:
            self._edge(event, event.builtin, 2 if event.tail else 1, messages.call(event))
        elif type(event) is Return:
            self._edge(event, event.builtin, 3, messages.returned(event))
        elif type(event) is Error:
            self._write_row(thread_slice, depth, messages.error(event))
            self._write_row(thread_slice, depth, [("", "  "), *messages.blame(event)])
        elif type(event) is Catch:
            self._catch(event)
        elif type(event) is Resume:
            self._write_row(thread_slice, depth, messages.resume(event))
        elif type(event) is Yield:
            self._write_row(thread_slice, 0, messages.yielded(event))
        elif type(event) is Watch:
            self._write_row(thread_slice, depth, messages.watch(event))
        elif type(event) is Holes:
            self._write_row(thread_slice, depth, messages.holes(event))
        elif type(event) is Fold:
            self._write_row(thread_slice, depth, messages.fold(event))
            self.destination.flush()  # an endless loop writes too little to fill a buffer

    def append(self, rows: Iterable[Sequence[Span]]) -> None:
        """Rows of another kind, such as the summary's."""
        self._finish_output()
        if self.state:
            self._name_state()
        for row in rows:
            self._write(self._canvas.cut(row, self._canvas.width) + "\n")

    def flush(self) -> None:
        self._finish_output()
        super().flush()

    def finish(self) -> None:
        self._finish_output()

    def _name_state(self) -> None:
        if self.state != self._shown_state:
            self._finish_output()
            self._shown_state, self._source = self.state, None
            self._write(_BLANK + self._canvas.paint("bold magenta", f"━━ state {self.state}") + "\n")

    def _gutter(self, thread_slice: ThreadSlice, depth: int) -> tuple[str, int]:
        """The bars, and the room left beside them. The script itself has no bar."""
        if thread_slice is not self._thread_slice or len(self._gutters) > 64:
            self._thread_slice, self._gutters = thread_slice, {}
        known = self._gutters.get(depth)
        if known is None:
            count = max(thread_slice.base + depth - 1, 0)
            label = f"{count + 1:>5}… " if count > self._most_bars else ""
            shown = max(self._most_bars - (len(label) + 1) // 2, 0) if label else count
            bars = []
            owner = thread_slice
            for level in range(count, count - shown, -1):
                while owner.resumer is not None and level < owner.base:
                    owner = owner.resumer
                bars.append((messages.thread_style(owner.thread), _glyphs(owner)[0] + " "))
            text = self._canvas.join([*([("dim", label)] if label else []), *reversed(bars)])
            known = self._gutters[depth] = text, self._canvas.width - _MARGIN - len(label) - 2 * shown
        return known

    def _write_row(
        self,
        thread_slice: ThreadSlice,
        depth: int,
        spans: Sequence[Span],
        margin: str = _BLANK,
        hang: str = "  ",
    ) -> None:
        """`hang` begins each row after the first, and takes two columns."""
        gutter, room = self._gutter(thread_slice, depth)
        rows = self._canvas.wrap(spans, room, 2)
        self._write(margin + gutter + f"\n{_BLANK}{gutter}{hang}".join(rows) + "\n")

    def _line(self, event: Line) -> None:
        function_info, canvas = event.function_info, self._canvas
        source = function_info.source
        if source is not self._source:
            self._source = source
            self._write_row(event.thread_slice, event.depth, [("dim", "── "), ("bold", source.name)])
        listing = self._listings.get(source)
        if listing is None:
            listing = self._listings[source] = Listing(source, canvas)
        gutter, room = self._gutter(event.thread_slice, event.depth)
        number = f"{event.line:>4} ".ljust(_MARGIN)
        row = listing.row(event.line, function_info.first_line, room + _MARGIN - len(number))
        self._write(f"{canvas.paint('dim', number)}{gutter}{row}\n")

    def _edge(self, event: Event, builtin: bool, glyph: int, spans: list[Span]) -> None:
        """The start or the end of a call."""
        thread_slice = event.thread_slice
        if builtin:
            self._write_row(thread_slice, event.depth, [("dim", "· "), *spans])
        elif event.nesting > 1 or event.function_info.line:  # the script itself needs no announcing
            style, glyphs = messages.thread_style(thread_slice.thread), _glyphs(thread_slice)
            hang = "  " if type(event) is Return else self._canvas.paint(style, glyphs[0] + " ")
            self._write_row(thread_slice, event.depth - 1, [(style, glyphs[glyph] + " "), *spans], hang=hang)

    def _catch(self, event: Catch) -> None:
        corner, join, rule = list(_glyphs(event.thread_slice)[3:])
        joins = min(event.unwound_count, self._most_bars - event.nesting + 1) - 1
        hook = corner + (rule + join) * joins + " " if event.unwound_count else "  "
        self._write_row(event.thread_slice, event.depth, [("red", hook), *messages.catch(event)])
        if event.handled:
            self._write_row(event.thread_slice, event.depth, [("", "  "), *messages.handled(event)])

    def _output(self, event: Output) -> None:
        if self._unfinished is not None and self._unfinished.stream != event.stream:
            self._finish_output()
        *lines, rest = (self._unfinished_text + event.text).split("\n")
        self._unfinished, self._unfinished_text = event if rest else None, rest
        for line in lines:
            self._output_row(event, line)
        if len(rest) > _LONGEST_UNFINISHED:
            self._finish_output()

    def _finish_output(self) -> None:
        event, text = self._unfinished, self._unfinished_text
        self._unfinished, self._unfinished_text = None, ""
        if event is not None:
            self._output_row(event, text)

    def _output_row(self, event: Output, line: str) -> None:
        label, style = (" out  ", "bold") if event.stream == "stdout" else (" err  ", "red")
        spans = [(style, "» " + printable(line.expandtabs()))]
        self._write_row(event.thread_slice, event.depth, spans, self._canvas.paint(style, label))


def _glyphs(thread_slice: ThreadSlice) -> str:
    return _HEAVY if thread_slice.thread else _LIGHT
