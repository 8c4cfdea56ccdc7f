"""The debugger in a terminal: `moonstep debug`."""
