"""Lua's C API, on Moonstep's own values.

`native/` is a library that exports the API. It is compiled once for each Lua version, when first needed
(`build`), and modules are bound to it as they are loaded (`linking`). It keeps the Lua stacks, and asks
Python for all else. Each thing that C can do to a Lua state is a method of `operations.Operations`, so that
is the one place to watch it.
"""
