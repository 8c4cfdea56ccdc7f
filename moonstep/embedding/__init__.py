"""Lua inside a Python program. What `moonstep` exports from here is public; the rest is not."""

from moonstep.embedding.errors import LuaError, LuaExit, LuaSyntaxError
from moonstep.embedding.lua import Lua, around
from moonstep.embedding.proxies import LuaFunction, LuaObject, LuaTable

__all__ = ["Lua", "LuaError", "LuaExit", "LuaFunction", "LuaObject", "LuaSyntaxError", "LuaTable", "around"]
