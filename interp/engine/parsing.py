"""A source's tree: parsed, or for a file, read from the cache in which an earlier run has left it."""

from __future__ import annotations

from typing import Final

from interp import cache
from interp.runtime.machine import Machine
from interp.syntax import ast, parse

# A shorter source is parsed as quickly, and a longer one's tree would not fit.
_CACHED_SIZES: Final = range(400, 1 << 20)


def tree_of(vm: Machine, source: str, chunk_name: str) -> ast.Function:
    """Raises LuaSyntaxError. Other texts than files may be secret or never come again, and are not kept."""
    is_cached = chunk_name.startswith("@") and len(source) in _CACHED_SIZES
    entry = cache.entry(vm, ("syntax",), source.encode("utf-8", "surrogatepass")) if is_cached else None
    if entry is None:
        return parse(source, vm.dialect)
    if (data := entry.read()) is not None:
        from interp.syntax.stored.reading import unpack

        return unpack(data, source)
    from interp.syntax.stored.writing import pack

    tree = parse(source, vm.dialect)
    entry.write(pack(tree))
    return tree
