"""Makes going back quick, with other processes that have already run most of the way.

    the debugger ── the keeper ─┬─ the trailer, a runner that stays just behind the live run
      (`client`)                ├─ checkpoints: forks of a runner, asleep
                                └─ a fork of the nearest of those, which makes one window and ends

The keeper runs no Lua. It holds a copy of the log, gives the runners their orders, and ends them all once the
debugger has gone. A window comes back as a copy of its whole machine (`packing`), which cannot run on.

Nothing depends on this package for being right: where it gives no window, the debugger replays by itself.
"""

from interp.debugger.past.server.client import ReplayServer

__all__ = ["ReplayServer"]
