"""The base library: the global functions, but for those that load code."""
