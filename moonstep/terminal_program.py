"""A program whose uncaught errors are drawn with source and locals, if stderr is a terminal."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from interp.engine.loader import LoadError
from interp.runtime.errors import LuaError
from interp.stdlib.base.printing import write_error
from interp.stdlib.program import Program

if TYPE_CHECKING:
    from interp.recording.previews import Previews


class TerminalProgram(Program):
    # Asked first, with what `lua` would write, if someone else writes to the terminal too.
    make_way: Callable[[str], bool] | None = None
    previews: Previews | None = None  # a trace's, so that `table#3` is the same table in both

    def report(self, error: LuaError | LoadError) -> None:
        # At the prompt, which has no name, the user has just typed the source.
        with self.vm.outside.pausing():  # a replay may report it in the other way
            is_drawn = (
                isinstance(error, LuaError) and self.name is not None and os.isatty(2) and self._draw(error)
            )
        if is_drawn:
            self.error = error
        else:
            super().report(error)

    def _draw(self, error: LuaError) -> bool:
        if error.result is None and self.vm.dialect.standalone.nil_error_is_silent:
            return False
        text = self.vm.as_string(error.result)
        report = self.vm.dialect.standalone.unprintable_error if text is None else text.partition("\0")[0]
        write_error(self.vm, "")  # after all that the program has printed
        if self.make_way is not None and self.previews is not None:
            from interp.recording.encodings import message_text

            if not self.make_way(f"{self.name}: {message_text(report, self.previews.encoding)}\n"):
                return False
        from moonstep.tracebacks import draw

        draw(self.vm, error, report, self.previews)
        return True
