"""Stacks, variables and values as the user sees them. Nothing here runs Lua."""
