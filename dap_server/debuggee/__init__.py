"""The program's process: a session on the debugger, and the requests that it answers."""
