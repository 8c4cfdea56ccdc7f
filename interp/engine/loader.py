"""From source, or from a dump, to a function."""

from __future__ import annotations

from collections.abc import Sequence

from interp.engine.chunks import Chunk, short_name
from interp.engine.parsing import tree_of
from interp.engine.prototype import Prototype
from interp.engine.recent_chunks import RecentChunks
from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Cell, Function, Value
from interp.sources import BINARY_MARK
from interp.syntax import LuaSyntaxError, ast, parse


class LoadError(Exception):
    """`message` is what `load` returns. `line` is 0 where it has none."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.message, self.line = message, line


def load(vm: Machine, source: str, chunk_name: str, env: Value = MISSING) -> Function:
    if source.startswith(BINARY_MARK):
        code = _undump(vm, source, chunk_name)
    else:
        code = _chunk(vm, source, chunk_name).main
    for probe in vm.probes.active():
        probe.on_load(code.chunk)
    cells = [vm.new_cell(None) for _ in code.tree.upvalues]
    environment = vm.new_cell(vm.globals if env is MISSING else env)
    if vm.dialect.has_function_environments:
        cells.append(environment)
    elif len(cells) == 1 or (
        cells and (env is not MISSING or vm.dialect.loads_globals_into_any_first_upvalue)
    ):
        cells[0] = environment
    function = _closure(code, cells)
    vm.part(RecentChunks).follow(function, code)
    return function


def load_in_scope(
    vm: Machine, source: str, chunk_name: str, names: Sequence[str], cells: list[Cell]
) -> Function:
    """A chunk that sees the given variables. Without _ENV, one more cell at the end holds its environment."""
    return _closure(Chunk(vm, chunk_name, source, _parse(vm, source, chunk_name, names)).main, cells)


def _chunk(vm: Machine, source: str, name: str, stripped: bool = False) -> Chunk:
    return vm.part(RecentChunks).chunk(name, source, stripped, lambda: _parse(vm, source, name))


def _closure(code: Prototype, cells: list[Cell]) -> Function:
    function = Function()
    function.code, function.upvalues, function.last_closures = code, cells, {}
    return function


def _parse(vm: Machine, source: str, chunk_name: str, outer: Sequence[str] | None = None) -> ast.Function:
    try:
        return tree_of(vm, source, chunk_name) if outer is None else parse(source, vm.dialect, outer=outer)
    except LuaSyntaxError as error:
        where = f"{short_name(chunk_name, vm.dialect, at_load=True)}:{error.line}: " if error.located else ""
        raise LoadError(where + error.message, error.line) from None


def _undump(vm: Machine, data: str, chunk_name: str) -> Prototype:
    from interp.engine import dumping

    try:
        dump = dumping.read(data, vm.dialect)
        name = dump.chunk_name
        if dump.stripped:
            name = chunk_name if vm.dialect.stripped_code_has_line_zero else "=?"
        return dumping.find(_chunk(vm, dump.text, name, dump.stripped), dump)
    except dumping.DumpError as error:
        label = "binary string" if chunk_name.startswith(BINARY_MARK) else chunk_name.lstrip("@=")
        raise LoadError(f"{label}: bad binary format ({error})") from None
