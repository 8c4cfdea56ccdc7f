"""The libraries that only LuaJIT has, but for `ffi`."""
