"""Stands in for C and Python in a replay, by doing again what they did. See `interp.effects`."""
