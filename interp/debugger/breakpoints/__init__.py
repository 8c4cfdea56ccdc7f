"""Breakpoints on lines, functions, writes and errors."""
