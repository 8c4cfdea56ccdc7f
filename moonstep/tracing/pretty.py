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
    Lane,
    Line,
    Output,
    Resume,
    Return,
    Source,
    Watch,
    Write,
    Yield,
)
from interp.recording.spelling import printable
from moonstep.tracing import wording
from moonstep.tracing.canvas import Canvas, Span
from moonstep.tracing.listing import Listing
from moonstep.tracing.printer import Destination, Printer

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
        self._lane: Lane | None = None
        self._gutters: dict[int, tuple[str, int]] = {}  # of `_lane`, by depth
        self._unfinished: Output | None = None
        self._unfinished_text = ""

    def show(self, event: Event) -> None:
        if type(event) is Output:
            self._output(event)
            return
        if self._unfinished is not None:
            self._finish_output()
        lane, depth = event.lane, event.depth
        if type(event) is Line:
            self._line(event)
        elif type(event) is Write:
            if event.telling:
                self._say(lane, depth, wording.write(event))
        elif type(event) is Call:
            self._edge(event, event.builtin, 2 if event.tail else 1, wording.call(event))
        elif type(event) is Return:
            self._edge(event, event.builtin, 3, wording.returned(event))
        elif type(event) is Error:
            self._say(lane, depth, wording.error(event))
            self._say(lane, depth, [("", "  "), *wording.blame(event)])
        elif type(event) is Catch:
            self._catch(event)
        elif type(event) is Resume:
            self._say(lane, depth, wording.resume(event))
        elif type(event) is Yield:
            self._say(lane, 0, wording.yielded(event))
        elif type(event) is Watch:
            self._say(lane, depth, wording.watch(event))
        elif type(event) is Fold:
            self._say(lane, depth, wording.fold(event))
            self._destination.flush()  # an endless loop writes too little to fill a buffer

    def append(self, rows: Iterable[Sequence[Span]]) -> None:
        """Rows of another kind, such as the summary's."""
        self._finish_output()
        for row in rows:
            self._write(self._canvas.cut(row, self._canvas.width) + "\n")

    def flush(self) -> None:
        self._finish_output()
        super().flush()

    def finish(self) -> None:
        self._finish_output()

    def _gutter(self, lane: Lane, depth: int) -> tuple[str, int]:
        """The bars, and the room left beside them. The script itself has no bar."""
        if lane is not self._lane or len(self._gutters) > 64:
            self._lane, self._gutters = lane, {}
        known = self._gutters.get(depth)
        if known is None:
            count = max(lane.base + depth - 1, 0)
            label = f"{count + 1:>5}… " if count > self._most_bars else ""
            shown = max(self._most_bars - (len(label) + 1) // 2, 0) if label else count
            bars = []
            owner = lane
            for level in range(count, count - shown, -1):
                while owner.resumer is not None and level < owner.base:
                    owner = owner.resumer
                bars.append((wording.lane_style(owner.thread), _glyphs(owner)[0] + " "))
            text = self._canvas.join([*([("dim", label)] if label else []), *reversed(bars)])
            known = self._gutters[depth] = text, self._canvas.width - _MARGIN - len(label) - 2 * shown
        return known

    def _say(
        self, lane: Lane, depth: int, spans: Sequence[Span], margin: str = _BLANK, hang: str = "  "
    ) -> None:
        """`hang` begins each row after the first, and takes two columns."""
        gutter, room = self._gutter(lane, depth)
        rows = self._canvas.wrap(spans, room, 2)
        self._write(margin + gutter + f"\n{_BLANK}{gutter}{hang}".join(rows) + "\n")

    def _line(self, event: Line) -> None:
        routine, canvas = event.routine, self._canvas
        source = routine.source
        if source is not self._source:
            self._source = source
            self._say(event.lane, event.depth, [("dim", "── "), ("bold", source.name)])
        listing = self._listings.get(source)
        if listing is None:
            listing = self._listings[source] = Listing(source, canvas)
        gutter, room = self._gutter(event.lane, event.depth)
        number = f"{event.line:>4} ".ljust(_MARGIN)
        row = listing.row(event.line, routine.first_line, room + _MARGIN - len(number))
        self._write(f"{canvas.paint('dim', number)}{gutter}{row}\n")

    def _edge(self, event: Event, builtin: bool, glyph: int, spans: list[Span]) -> None:
        """The start or the end of a call."""
        lane = event.lane
        if builtin:
            self._say(lane, event.depth, [("dim", "· "), *spans])
        elif event.nesting > 1 or event.routine.line:  # the script itself needs no announcing
            style, glyphs = wording.lane_style(lane.thread), _glyphs(lane)
            hang = "  " if type(event) is Return else self._canvas.paint(style, glyphs[0] + " ")
            self._say(lane, event.depth - 1, [(style, glyphs[glyph] + " "), *spans], hang=hang)

    def _catch(self, event: Catch) -> None:
        corner, join, rule = list(_glyphs(event.lane)[3:])
        joins = min(event.unwound_count, self._most_bars - event.nesting + 1) - 1
        hook = corner + (rule + join) * joins + " " if event.unwound_count else "  "
        self._say(event.lane, event.depth, [("red", hook), *wording.catch(event)])
        if event.handled:
            self._say(event.lane, event.depth, [("", "  "), *wording.handled(event)])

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
        self._say(event.lane, event.depth, spans, self._canvas.paint(style, label))


def _glyphs(lane: Lane) -> str:
    return _HEAVY if lane.thread else _LIGHT
