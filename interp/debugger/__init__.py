"""Breakpoints, stepping, inspection and evaluation. Knows no protocol."""
