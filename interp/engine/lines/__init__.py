"""The lines that real Lua would report, for hooks and `activelines`.

Real Lua reports a line when it comes to an instruction on another line, or jumps back. So only its own choice
of instructions explains its events. For a function that runs under a hook we make a model of them: each has a
line and perhaps a jump, and computes nothing (`instructions.py`). `operands.py`, `expressions.py`,
`blocks.py` and `statements.py` make it from the tree, each on top of the one before, and `luajit.py`
changes what LuaJIT does otherwise.

The function still runs on closures. A cursor (`cursor.py`) goes through the model just ahead of them, and
waits at each instruction that may run other code or that decides a jump. The closures of `reporting.py` send
it on. Most statements lie on one line and need no such closures: where they leave the cursor is worked out
beforehand (`outcomes.py`).

Count hooks do not use the model, but the simpler rule of `counts.py`.
"""

from __future__ import annotations

from interp.dialects import Dialect
from interp.engine.lines.instructions import Model
from interp.engine.operations import Listing, Operation


def model_of(listing: Listing, dialect: Dialect) -> Model:
    model: Model | None = listing.model
    if model is None:
        # Imported here, since most programs set no hook.
        from interp.engine.lines.luajit import LuaJitStatements
        from interp.engine.lines.statements import Statements

        kind = LuaJitStatements if dialect.debug.has_luajit_instructions else Statements
        model = listing.model = kind(listing.function, dialect).build()
    return model


def instruction_lines(operation: Operation, dialect: Dialect) -> set[int]:
    """The lines of an operation's instructions. Those between statements count as the last operation's."""
    model = model_of(operation.listing, dialect)
    return model.lines.get(model.owner_of(operation), set())
