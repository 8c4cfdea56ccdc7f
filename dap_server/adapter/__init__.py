"""The process that the editor talks to. It runs no Lua."""
