"""A replay's memory and calls. An address is only a number here, so a forged one can do no harm."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, Final, cast

from greenlet import GreenletExit

from interp.replay.errors import ReplayEnd
from interp.replay.ffi.shadow import Shadow
from interp.replay.player import Player
from interp.runtime.machine import Machine
from interp.runtime.values import LightUserdata, Value
from interp.stdlib.ffi.calls import Calls, Run
from interp.stdlib.ffi.declarations.ctype import AGGREGATES, CType
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.memory import PAGE, TOP, Block, Memory, nothing_at
from interp.stdlib.ffi.platforms import Platform

_ASIDE: Final = TOP // 2  # from here on, no platform gives a program addresses


def replayed(vm: Machine) -> tuple[ReplayedMemory, ReplayedCalls]:
    if (order := vm.part(Platform).byte_order) != sys.byteorder:
        raise _player(vm).ending(ReplayEnd(f"The replay of ffi needs a {order}-endian computer."))
    return ReplayedMemory(vm), ReplayedCalls(vm)


def _player(vm: Machine) -> Player:
    return cast(Player, vm.outside)


def _address(fact: Any) -> int:
    if type(fact) is not int or not 0 <= fact < 1 << 64:
        raise ValueError("not an address")
    return fact


class ReplayedMemory(Memory):
    """A block that C was never given is exact at any stop. All else is as the program last saw it."""

    def __init__(self, vm: Machine) -> None:
        super().__init__(vm.c_access)
        self._vm, self._shadow = vm, Shadow()
        self._seen = Shadow()  # 1 for each byte outside its block that the program has read or written
        self._aside = _ASIDE
        self._passed = 0  # reads like the one that the next record is for

    def allocate(self, size: int, align: int = 8) -> Block:
        vm = self._vm
        if vm.outside.is_paused:
            block = Block(self._aside + -self._aside % align, size, self._access.refuse)
            self._aside, block.is_aside = block.address + size + 8, True
            return block
        if (address := _player(vm).take("c allocation")[0]) is None:
            raise MemoryError
        self._shadow.store_zeros(vm, _address(address), size)
        return Block(address, size)

    def string(self, text: str) -> Block:
        return self.boxed(text.encode("latin-1") + b"\0", None)

    def boxed(self, data: bytes, known: Block | None) -> Block:
        vm = self._vm
        if vm.outside.is_paused:
            if known is None:
                known = self.allocate(len(data))
                self._shadow.write(known.address, data)
            return known
        address, is_new = _player(vm).take("c place")
        block = Block(_address(address), len(data))
        block.is_shared = True
        if is_new:
            self._shadow.store(vm, address, data)
        return block

    def hold(self, block: Block) -> None:
        if not block.is_shared and not self._vm.outside.is_paused:
            self._vm.store(block, "is_shared", True)

    def read(self, address: int, size: int, block: Block | None = None) -> bytes:
        if not PAGE <= address < TOP:
            return nothing_at("read", address, size)
        if not self._vm.outside.is_paused:
            self._take_news("c memory", address, size, block)
            self._see(address, size, block)
        elif self._access.refuse is not None and self.caveat(address, size, block):
            self._access.refuse("read memory that C may have changed, which is not recorded")
        return self._shadow.read(address, size)

    def read_string(self, address: int, block: Block | None = None) -> bytes:
        if self._vm.outside.is_paused or not PAGE <= address < TOP:
            return self._string_by_pages(address, block)
        self._take_news("c string", address, None, block)
        pieces, end = [b""], address
        while b"\0" not in pieces[-1]:
            pieces.append(self._shadow.read(end, PAGE - end % PAGE))
            end += len(pieces[-1])
        data = b"".join(pieces).partition(b"\0")[0]
        self._see(address, len(data) + 1, block)
        return data

    def _take_news(self, kind: str, address: int, size: int | None, block: Block | None) -> None:
        player = _player(self._vm)
        if block is None or block.is_shared:
            player.require_more()
        if (facts := player.peek(kind)) is None or facts[0] != address or size not in (None, len(facts[1])):
            return
        if self._passed < facts[2]:
            self._passed += 1
            return
        if type(facts[1]) is not bytes:
            raise ValueError("not memory")
        self._passed = 0
        self._shadow.store(self._vm, address, player.take(kind)[1])

    def write(self, address: int, data: bytes, block: Block | None = None) -> None:
        vm, refuse = self._vm, self._access.refuse
        if refuse is not None and not self._is_scratch(address, len(data), block):
            refuse("write C memory")
        if not PAGE <= address < TOP:
            nothing_at("write", address, len(data))
        elif not vm.outside.is_paused:
            self._shadow.store(vm, address, data)
            self._see(address, len(data), block)
        elif address >= _ASIDE:
            self._shadow.write(address, data)
        else:
            raise FfiError("a replay's C memory cannot be changed")

    def _see(self, address: int, size: int, block: Block | None) -> None:
        if (block is None or not block.covers(address, size)) and 0 in self._seen.read(address, size):
            self._seen.store(self._vm, address, b"\1" * size)

    def peek(self, address: int, size: int, block: Block | None = None) -> bytes:
        if (block is None or not block.covers(address, size)) and 0 in self._seen.read(address, size):
            raise FfiError("not recorded")
        return self._shadow.read(address, size)

    def caveat(self, address: int, size: int, block: Block | None) -> str:
        return "" if block is not None and block.keeps_private(address, size) else "(last seen)"


class ReplayedCalls(Calls):
    def __init__(self, vm: Machine) -> None:
        super().__init__(vm)
        self._libraries = 0
        self._symbols: dict[tuple[int, str], int] = {}
        self._callbacks: dict[int, Run] = {}

    def _take(self, kind: str, subject: str) -> Any:
        if self._vm.outside.is_paused:
            raise FfiError(f"{subject} is not recorded here")
        if type(answer := _player(self._vm).take(kind)[0]) is str:
            raise FfiError(answer)
        return answer

    def load(self, name: str, is_global: bool) -> int:
        self._take("c library", f"the library '{name}'")
        self._libraries += 1
        return self._libraries

    def symbol(self, library: int, name: str) -> int:
        if (library, name) not in self._symbols:
            self._symbols[library, name] = _address(self._take("c symbol", f"the symbol '{name}'"))
        return self._symbols[library, name]

    def userdata_address(self, value: Value) -> int:
        if self._vm.outside.is_paused and type(value) is LightUserdata:
            return value.address
        return _address(self._take("c userdata", "the address of a userdata"))

    def errno(self, new: int | None = None) -> int:
        return int(self._take("c errno", "errno"))

    def check(self, function: CType) -> None:
        player = _player(self._vm)
        if (facts := player.peek("c unsupported")) is not None and facts[0] == str(function):
            raise FfiError(str(player.take("c unsupported")[1]))

    def _call(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any:
        result, ctype = self._take("c return", "a call of C"), function.target
        if ctype.kind in AGGREGATES:
            if type(result) is not bytes or len(result) != ctype.size:
                raise ValueError("not the function's result")
        elif ctype.codec is not None:
            ctype.codec.pack(result)  # it raises for any but a number of that type
        return result

    def new_callback(self, function: CType, run: Run) -> int:
        address = _address(self._take("c new callback", "a new callback"))
        self._callbacks[address] = run
        _player(self._vm).interjections["c callback"] = self._enter
        return address

    def _enter(self, address: int, arguments: Sequence[Any]) -> None:
        if not all(type(each) in (int, float) for each in arguments):
            raise ValueError("not a callback's arguments")
        self._call_back(self._callbacks[address], arguments)
        failure = self._current and self._current.failure
        if failure and isinstance(failure[0], ReplayEnd | GreenletExit):
            raise failure[0]
