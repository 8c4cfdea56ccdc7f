"""The interpreter, as a host sees it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from types import ModuleType
from typing import IO, Any, Self, cast

from interp.dialects import DEFAULT_VERSION, get_dialect
from interp.effects.effects import Effects
from interp.engine.loader import LoadError
from interp.runtime.machine import Host, Machine
from interp.runtime.text import from_system, from_text, to_message
from interp.runtime.values import Function
from moonstep.embedding.bridge import Bridge
from moonstep.embedding.errors import LuaError, LuaSyntaxError
from moonstep.embedding.prelude import Prelude
from moonstep.embedding.proxies import LuaTable
from moonstep.embedding.recursion import recursion_limit
from moonstep.embedding.streams import StandardStream


class Lua:
    """A Lua state with all its standard libraries. It is no sandbox."""

    __module__ = "moonstep"

    def __init__(
        self,
        version: str = DEFAULT_VERSION,
        *,
        stdin: IO[str] | IO[bytes] | None = None,
        stdout: IO[str] | IO[bytes] | None = None,
        stderr: IO[str] | IO[bytes] | None = None,
    ) -> None:
        """A stream that is not given follows the one in `sys`."""
        outputs = StandardStream("stdout", stdout), StandardStream("stderr", stderr)
        streams = cast("list[IO[bytes]]", [StandardStream("stdin", stdin), *outputs])
        vm = Machine(get_dialect(version), Host(streams[0], streams[1], streams[2]))
        vm.outside = Prelude(vm)
        self._bridge = Bridge(vm)
        self._bridge.boundary.do.open_libraries()
        vm.at_close[:0] = [output.finish for output in outputs]

    @property
    def version(self) -> str:
        return self._bridge.vm.dialect.version

    def execute(self, code: str | bytes, *args: object, name: str | None = None) -> Any:
        """Runs a chunk with `args` as its `...`. `name` is its chunk name, as for Lua's `load`."""
        return self._run_text("", code, args, name)

    def eval(self, expression: str | bytes, *args: object, name: str | None = None) -> Any:
        return self._run_text("return ", expression, args, name)

    def execute_file(self, path: str | os.PathLike[str], *args: object) -> Any:
        """Runs a file, in which an editor can then set breakpoints."""
        file = from_system(os.fspath(path))
        return self._run(lambda do: do.load_file(None, file, "bt"), args)

    def _run_text(self, prefix: str, code: str | bytes, args: Iterable[object], name: str | None) -> Any:
        if not isinstance(code, str | bytes):
            raise TypeError(f"Lua code is a str or bytes, not {type(code).__name__}")
        source = prefix + self._bridge.values.to_lua(code)
        chunk_name = source if name is None else from_text(name)
        return self._run(lambda do: do.load(None, source, chunk_name, "bt"), args)

    def _run(self, load: Callable[[Effects], Function | LoadError], args: Iterable[object]) -> Any:
        with self._bridge.lock:
            self._bridge.end_prelude()
            previous = recursion_limit.for_lua()  # the parser recurses too
            try:
                chunk = load(self._bridge.boundary.do)
            finally:
                recursion_limit.restore(previous)
            if isinstance(chunk, LoadError):
                raise (LuaSyntaxError if chunk.line else LuaError)(to_message(chunk.message))
            return self._bridge.call(chunk, args)

    def globals(self) -> LuaTable:
        with self._bridge.lock:
            table: LuaTable = self._bridge.values.to_python(self._bridge.vm.globals)
            return table

    def require(self, name: str) -> Any:
        """Gives the module alone, without the further results that some versions have."""
        return self._bridge.require(name)

    def provide(self, name: str, module: Mapping[str, object] | ModuleType | LuaTable) -> None:
        """Lets `require` find a table of a mapping's items, or of a Python module's public names."""
        if isinstance(module, ModuleType):
            module = _public_names(module)
        if not isinstance(module, Mapping | LuaTable):
            raise TypeError(f"expected a mapping, a module or a LuaTable, not {type(module).__name__}")
        table = module if isinstance(module, LuaTable) else self.table_from(module, recursive=True)
        with self._bridge.lock:
            self._bridge.boundary.do.provide(from_text(name), self._bridge.values.to_lua(table))
            self._bridge.provided[name] = table

    def table_from(self, *sources: Iterable[Any], recursive: bool = False) -> LuaTable:
        """A new table. A mapping gives its keys, and the items of other iterables are numbered from 1."""
        values = self._bridge.values
        with self._bridge.lock:
            table: LuaTable = values.to_python(values.table_from(sources, recursive))
            return table

    def trace(
        self, on_event: Callable[[dict[str, Any]], object], *, builtins: bool = False
    ) -> AbstractContextManager[None]:
        """Inside the `with` block, `on_event` hears each event as it happens."""
        from moonstep.embedding.tracing import tracing

        return tracing(self._bridge, on_event, builtins)

    def listen(self, port: int = 0, *, host: str = "127.0.0.1", token: str | None = None) -> tuple[str, int]:
        """Opens a debug port, and gives its address. Any host but loopback needs a token."""
        from dap_server.debuggee.debug_port import listen

        bridge = self._bridge
        with bridge.lock:
            if bridge.port is not None:
                raise RuntimeError(f"the interpreter already listens on port {bridge.port.address[1]}")
            if isinstance(bridge.vm.outside, Prelude):
                bridge.vm.outside.record()
            bridge.port = listen(bridge.vm, host, port, token)
            return bridge.port.address

    def wait_for_client(self, timeout: float | None = None) -> bool:
        """True once an editor has attached and set its breakpoints. False on a timeout, or after `close`."""
        if self._bridge.port is None:
            raise RuntimeError("call listen() before wait_for_client()")
        return self._bridge.port.wait_for_client(timeout)

    def close(self) -> None:
        """Runs finalizers, flushes Lua's files and closes the debug port. The host's streams stay open."""
        self._bridge.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def around(vm: Machine) -> Lua:
    """The API for a machine that a command has made, and will run and close. Call it once for each."""
    lua = Lua.__new__(Lua)
    lua._bridge = Bridge(vm)
    return lua


def _public_names(module: ModuleType) -> dict[str, object]:
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    named = vars(module).items()
    return {name: item for name, item in named if name[:1] != "_" and not isinstance(item, ModuleType)}
