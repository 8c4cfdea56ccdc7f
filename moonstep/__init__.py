"""A Lua step-debugger and tracing interpreter. The names here are its Python API: see docs/embedding.md."""

from typing import TYPE_CHECKING

__all__ = ["Lua", "LuaError", "LuaExit", "LuaFunction", "LuaObject", "LuaSyntaxError", "LuaTable"]

if TYPE_CHECKING:
    from moonstep.embedding import Lua, LuaError, LuaExit, LuaFunction, LuaObject, LuaSyntaxError, LuaTable
else:  # every command imports this package, and few need the API

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from moonstep import embedding

        return getattr(embedding, name)

    def __dir__():
        return sorted({*globals(), *__all__})
