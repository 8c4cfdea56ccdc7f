"""The past of a run.

It is shown from *windows*: machines with a journal, which can be undone and redone in place. The live machine
is the last of them. Its journal is short, and `replays` makes the earlier ones by running the log again.

A move looks through the window that it starts in. Where it must go further, a replay at full speed finds
the tick to go to (`search/`), and a window is made there. The live program stays halted meanwhile.
"""
