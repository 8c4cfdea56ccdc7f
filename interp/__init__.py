"""Lua itself. Knows no protocol and no terminal."""
