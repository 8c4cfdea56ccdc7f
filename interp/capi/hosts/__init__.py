"""C hosts: programs that link a Lua library, and get our C API in its place.

`detection` finds which Lua a command uses. `launching` then replaces this process by the host, with our
library and libpython preloaded. Before the host's `main`, that library starts Python (`native/host.c`) and
calls `process.start`, which hands over to the front end that asked for the host.
"""
