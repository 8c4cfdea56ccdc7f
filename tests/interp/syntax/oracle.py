"""Real Lua's compiler beside ours."""

import importlib
from functools import cache

from interp.dialects import NUMBERED_VERSIONS, get_dialect
from interp.syntax import LuaSyntaxError, parse
from tests.support.interpreters import run_real
from tests.support.string_calls import literal

REAL_VERSIONS = NUMBERED_VERSIONS[1:]
dialect = cache(get_dialect)


@cache
def real_lua(version):
    return importlib.import_module("lupa.lua" + version.replace(".", "")).LuaRuntime(encoding="latin-1")


@cache
def _real_compiler(version):
    return real_lua(version).eval("function(s) local _, e = (loadstring or load)(s, '=c') return e end")


def real_errors(sources, version):
    """All at once, since LuaJIT is asked in a process of its own."""
    if version != "jit":
        return [real_error(source, version) for source in sources]
    lines = [f"print(select(2, loadstring({literal(source)}, '=c')) or '', '<end>')" for source in sources]
    return [text or None for text in run_real("\n".join(lines), version).split("\t<end>\n")[:-1]]


def real_error(source, version):
    if version == "jit":
        return real_errors([source], version)[0]
    message = _real_compiler(version)(source)
    return message and message.partition("\nstack traceback:")[0]


def our_error(source, version):
    try:
        parse(source, dialect(version))
    except LuaSyntaxError as error:
        return f"c:{error.line}: {error.message}" if error.located else error.message
    return None
