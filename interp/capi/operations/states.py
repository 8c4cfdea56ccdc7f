"""A state as a whole: its collector, its warnings and its end."""

from __future__ import annotations

from typing import Final

from interp.capi.operations.base import Base
from interp.stdlib.base.collectgarbage import Collection

_PARAMETERS: Final = ("minormul", "majorminor", "minormajor", "pause", "stepmul", "stepsize")


class StateOperations(Base):
    _warning = ""  # the pieces so far
    _warning_function: tuple[int, int] | None = None
    _continues = False  # the piece that is on its way to that function

    def _prepare(self) -> None:
        super()._prepare()
        self.plain.run_warning_function = self._run_warning_function

    def collect(self, request: int, argument: int, second: int) -> int:
        requests = self.vm.dialect.c_api.collector_requests
        name = requests[request] if 0 <= request < len(requests) else ""
        if name in ("count", "countb"):
            with self.vm.outside.pausing():
                return divmod(self.vm.collector.usage(), 1024)[name == "countb"]
        if not name:
            return -1
        first = _PARAMETERS[argument % len(_PARAMETERS)] if name == "param" else argument
        result = self.do.control_collector(name, first, second)
        return -1 if result is None else requests.index(result) if type(result) is str else int(result)

    def threshold(self) -> int:
        with self.vm.outside.pausing():
            return int(self.vm.part(Collection).info()[1])

    def set_warning_function(self, function: int, data: int) -> None:
        self._warning_function = function, data
        self.do.take_warnings(bool(function))

    def warn(self, piece: str, continues: bool) -> None:
        if self._warning_function is not None:
            self._continues = continues and bool(self._warning_function[0])
            self.do.warn(piece)
        elif continues:
            self._warning += piece
        else:
            message, self._warning = self._warning + piece, ""
            self.do.warn(message)

    def _run_warning_function(self, piece: str) -> None:
        continues, self._continues = self._continues, False
        self.native.call_warning(self._running_state(), *self._warning_function or (), piece, continues)

    def close(self) -> None:
        try:
            self.do.close()
            self.end(0)
        finally:
            self._on_close(self.vm)

    def end(self, status: int) -> None:
        """The host has done with the state."""
        if self.log is not None:
            self.log.end(status)
