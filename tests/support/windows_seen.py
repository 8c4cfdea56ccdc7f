"""All that a user could see of a window of the past, as text to compare."""

import re
from itertools import islice

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.bindings import named_locals
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.error_info import RaisedError
from interp.debugger.inspection.scopes import scopes_of
from interp.debugger.inspection.stack import entries_from, listed_threads, thread_name
from interp.debugger.inspection.variables import Description, Folder, contents_of_row
from interp.debugger.past.windows import FrameAges, replay_window
from interp.recording.journal import Mark
from interp.replay.replay import Replay
from interp.runtime.table import Table
from interp.runtime.values import Builtin

_ROWS = 12
_FRAMES = 4
_WATCHES = (
    "debug.traceback()",
    "math.random(1000000), os.setlocale()",
    "string.gsub(string.format('%5.1f', 2), '%d', '<%0>'), io.type(io.stdout), require('string') == string",
)
_IN_ORDER = "(function(t) local s = '' for k in pairs(t) do s = s .. tostring(k) .. ' ' end return s end)(%s)"


def own_window(log, start, end):
    """As the debugger makes one with no help."""
    replay = Replay(log)
    return replay_window(replay, FrameAges(replay), start, end)


class Viewer:
    def __init__(self, window):
        self._window, self._vm = window, window.vm
        window.vm.c_access.is_past = lambda: True
        self._display = Display(window.vm, "utf-8")
        self._evaluator = Evaluator(window.vm, self._display, is_read_only=lambda: True)

    def at(self, number):
        """Without addresses: only those that the program has shown are the same in every replay."""
        self._window.go(number)
        return [re.sub(r"0x[0-9a-f]{8,}", "0x", line) for line in self._lines(number)]

    def watch(self, text, frame=None):
        try:
            return self._evaluator.show(text, frame or self._vm.frame)
        except DebuggerError as error:
            return f"refused: {error}"

    def _lines(self, number):
        vm, timeline = self._vm, self._window.timeline
        owner = timeline.entry(number)[0] if number is not None else None
        raised = RaisedError(*owner.detail) if type(owner) is Mark and owner.kind == "error" else None
        yield f"{timeline.steps_back} steps back, seen from {[tick for _, tick in self._window.first_seen]}"
        for thread in listed_threads(vm)[:_FRAMES]:
            yield thread_name(thread)
            for entry in islice(
                entries_from(thread, vm.frame if thread is vm.thread else thread.frame), _FRAMES
            ):
                yield f"{entry.name}:{entry.line} after {entry.text_before!r}"
                for scope in scopes_of(self._display, entry, raised, None):
                    yield from self._rows(scope, 1 if scope.name == "Globals" else 3)
                if entry.code is not None:
                    yield from self._locals(entry)
        yield from (self.watch(text) for text in _WATCHES)

    def _rows(self, row, depth):
        display = self._display.readable()
        is_folder = isinstance(row, Folder)
        yield f"{row.name} = {row.summary if is_folder else display.value(row.value)}"
        contents = row.contents if is_folder else contents_of_row(self._display, row)
        if depth and contents is not None and not isinstance(contents, Description):
            rows = contents.rows()
            if not any("0x" in each.name for each in rows):  # which would decide their order
                for each in rows[:_ROWS]:
                    yield from self._rows(each, depth - 1)

    def _locals(self, entry):
        for variable in named_locals(entry.frame)[-_ROWS:]:
            name, value = variable.name, entry.code.read(entry.frame, variable)
            if type(value) is Table and len(value.hash) + len(value.array) < 100:
                yield self.watch(_IN_ORDER % name, entry.frame)
                yield self.watch(f"#{name}", entry.frame)
            elif type(value) is Builtin and not value.name.startswith("os."):
                yield self.watch(f"{name}()", entry.frame)


def assert_look_the_same(window, other, chance, count):
    assert (len(window.timeline), window.start, window.end) == (len(other.timeline), other.start, other.end)
    one, two, length = Viewer(window), Viewer(other), len(window.timeline)
    for number in [*chance.sample(range(1, length), min(count, length - 1)), None]:
        assert two.at(number) == one.at(number), f"at entry {number}"
