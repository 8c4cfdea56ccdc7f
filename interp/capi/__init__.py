"""Lua's C API, on Moonstep's own values.

`native/` is a library that exports the API. It is compiled once for each Lua version, when first needed
(`build`), and modules are bound to it as they are loaded (`linking`). It keeps the Lua stacks, and asks
Python for all else. Each thing that C can ask is a method of `operations.Operations`, and what it changes
goes through `interp.effects`, where a recording has it.
"""
