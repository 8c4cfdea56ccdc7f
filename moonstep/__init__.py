"""A Lua step-debugger and tracing interpreter."""
