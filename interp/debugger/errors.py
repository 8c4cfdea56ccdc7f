"""How the debugger says no."""


class DebuggerError(Exception):
    """Something that the user asked for cannot be done. The message says why, in their terms."""
