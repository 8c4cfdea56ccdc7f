"""Lua patterns, and the functions that search with them."""
