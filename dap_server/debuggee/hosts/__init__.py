"""Debugging the Lua inside a C host.

For a launch, the worker is a `supervisor`: the host's parent, which outlives it and so can tell how it ended.
All else runs inside the host. There each Lua state has a debugger and a session of its own (`state`), and
`session` shows them to the editor as one program with several threads. A saved recording may have several
states too, so `replayed` shows it in the same way, with no host.
"""
