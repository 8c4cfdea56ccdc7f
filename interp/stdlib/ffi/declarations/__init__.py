"""C types, and the parser of declarations: LuaJIT's C, with `$`, `[?]` and no preprocessor."""
