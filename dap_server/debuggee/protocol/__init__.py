"""Translates between the debugger's objects and the protocol's."""
