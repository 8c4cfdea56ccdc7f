"""The real memory and calls, which also log what they give."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from interp.replay.ffi.shadow import Shadow
from interp.replay.recorder import Recorder
from interp.runtime.machine import Machine
from interp.runtime.values import Value
from interp.stdlib.ffi.calls import Run
from interp.stdlib.ffi.declarations.ctype import CType
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import PAGE, TOP, Block
from interp.stdlib.ffi.native.calls import NativeCalls
from interp.stdlib.ffi.native.memory import ALL, NativeMemory


def recorded(vm: Machine) -> tuple[RecordedMemory, RecordedCalls]:
    assert isinstance(vm.outside, Recorder)
    return RecordedMemory(vm, vm.outside), RecordedCalls(vm, vm.outside)


class RecordedMemory(NativeMemory):
    """What happens while the recorder is paused stays out of the shadow, so a later read finds it as news.

    A journal undoes writes to private blocks in the shadow alone, and the live machine's past is read there.
    Reads and writes are the hot path of numeric code, so their common cases are written out.
    """

    def __init__(self, vm: Machine, recorder: Recorder) -> None:
        super().__init__(vm)
        self._recorder, self._clock, self._shadow = recorder, vm.clock, Shadow()
        self._vm, self._probes, self._pages = vm, vm.probes, self._shadow.pages
        # Another thread can change memory between two reads that no tick and no record tells apart.
        self._moment = -1
        self._reads: list[tuple[int, int]] = []  # at that moment; a string's has the size -1

    def allocate(self, size: int, align: int = 8) -> Block:
        recorder = self._recorder
        try:
            block = self._new_block(size, align)
        except MemoryError:
            recorder.tell("c allocation", None)
            raise
        if recorder.is_paused:
            block.is_aside = True
        else:
            recorder.tell("c allocation", block.address)
            self._shadow.clear(block.address, size)
        return block

    def string(self, text: str) -> Block:
        is_new = text not in self._strings
        return self._placed(super().string(text), is_new)

    def boxed(self, data: bytes, known: Block | None) -> Block:
        return self._placed(super().boxed(data, known), known is None)

    def _placed(self, block: Block, is_new: bool) -> Block:
        block.is_shared = True  # one that was made in a pause is not in the shadow
        self._recorder.tell("c place", block.address, is_new)
        if is_new and not self._recorder.is_paused:
            start = block.address - PAGE
            self._shadow.write(block.address, ALL[start : start + block.size])
        return block

    def read(self, address: int, size: int, block: Block | None = None) -> bytes:
        if self._recorder.is_paused or self._access.refuse is not None or not PAGE <= address < TOP:
            if self._has_a_past(address, size, block):
                return self._shadow.read(address, size)
            return super().read(address, size, block)
        data: bytes = ALL[address - PAGE : address - PAGE + size]
        if block is None or block.is_shared:
            if (moment := self._clock.now + self._recorder.records) == self._moment:
                self._reads.append((address, size))
            else:
                self._moment, self._reads = moment, [(address, size)]
        page = self._pages.get(address // PAGE)
        is_known = page is not None and page.startswith(data, address % PAGE)
        if not is_known and (block is None or not block.is_aside):
            self._log_if_news("c memory", address, size, data)
        return data

    def read_string(self, address: int, block: Block | None = None) -> bytes:
        data = super().read_string(address, block)
        if not self._recorder.is_paused:
            if (moment := self._clock.now + self._recorder.records) != self._moment:
                self._moment, self._reads = moment, []
            self._reads.append((address, -1))
            self._log_if_news("c string", address, -1, data + b"\0")
        return data

    def _log_if_news(self, kind: str, address: int, size: int, data: bytes) -> None:
        if self._shadow.read(address, len(data)) != data:
            is_counted = self._clock.now + self._recorder.records == self._moment
            earlier = max(self._reads.count((address, size)) - 1, 0) if is_counted else 0
            self._recorder.tell(kind, address, data, earlier)
            self._shadow.write(address, data)

    def write(self, address: int, data: bytes, block: Block | None = None) -> None:
        if self._recorder.is_paused or self._access.refuse is not None or not PAGE <= address < TOP:
            super().write(address, data, block)
            return
        size, offset = len(data), address % PAGE
        ALL[address - PAGE : address - PAGE + size] = data
        page = self._pages.get(address // PAGE)
        if self._probes.writers and block is not None and not block.is_shared:
            self._shadow.store(self._vm, address, data)
        elif page is not None and offset + size <= PAGE:
            page[offset : offset + size] = data
        else:
            self._shadow.write(address, data)

    # For the debugger

    def _has_a_past(self, address: int, size: int, block: Block | None) -> bool:
        is_private = block is not None and not block.is_aside and block.keeps_private(address, size)
        return is_private and self._access.is_past()

    def peek(self, address: int, size: int, block: Block | None = None) -> bytes:
        if self._has_a_past(address, size, block):
            return self._shadow.read(address, size)
        return super().peek(address, size, block)

    def caveat(self, address: int, size: int, block: Block | None) -> str:
        return "" if self._has_a_past(address, size, block) else super().caveat(address, size, block)


class RecordedCalls(NativeCalls):
    def __init__(self, vm: Machine, recorder: Recorder) -> None:
        super().__init__(vm)
        self._recorder = recorder
        self._symbols: dict[tuple[int, str], int] = {}  # those that the log has
        self._callbacks: dict[Run, int] = {}

    def _ask(self, kind: str, question: Callable[..., int], *arguments: Any) -> int:
        def number_or_message() -> int | str:
            try:
                return question(*arguments)
            except FfiError as error:
                return error.message

        if isinstance(answer := self._recorder.ask(kind, number_or_message), str):
            raise FfiError(answer)
        return answer

    def load(self, name: str, is_global: bool) -> int:
        return self._ask("c library", super().load, name, is_global)

    def symbol(self, library: int, name: str) -> int:
        if (address := self._symbols.get((library, name))) is None:
            address = self._ask("c symbol", super().symbol, library, name)
            if not self._recorder.is_paused:
                self._symbols[library, name] = address
        return address

    def userdata_address(self, value: Value) -> int:
        return self._ask("c userdata", super().userdata_address, value)

    def errno(self, new: int | None = None) -> int:
        return self._ask("c errno", super().errno, new)

    def check(self, function: CType) -> None:
        try:
            self._signatures.of(function)
        except FfiError as error:
            self._recorder.tell("c unsupported", str(function), error.message)
            raise

    def _call(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any:
        try:
            result = super()._call(function, address, types, arguments)
        except FfiError as error:  # of a variable argument's type
            self._recorder.tell("c return", error.message)
            raise
        except BaseException as error:
            self._recorder.give_up(f"Python has raised {type(error).__name__} in a call of C")
            raise
        self._recorder.tell("c return", result)
        return result

    def new_callback(self, function: CType, run: Run) -> int:
        address = self._callbacks[run] = self._ask("c new callback", super().new_callback, function, run)
        return address

    def _call_back(self, run: Run, arguments: Sequence[Any]) -> Any:
        if self._recorder.is_paused:
            self._recorder.give_up("C has called back into Lua where that cannot be recorded")
        self._recorder.tell("c callback", self._callbacks[run], arguments)
        return super()._call_back(run, arguments)
