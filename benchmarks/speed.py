"""The ten programs, each a few hot loops, beside real Lua."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

from benchmarks.report import Row
from benchmarks.timing import MOONSTEP, PROGRAMS, in_turns, real_lua, timer

# The least that a debugger written in Lua must do: look each line up among its breakpoints.
_LINE_HOOK = """
local breakpoints, create, wrap = {}, coroutine.create, coroutine.wrap
local function hook(_, line) if breakpoints[line] then print(line) end end
local function hooked(f) return function(...) debug.sethook(hook, "l") return f(...) end end
coroutine.create = function(f) return create(hooked(f)) end
coroutine.wrap = function(f) return wrap(hooked(f)) end
debug.sethook(hook, "l")
"""


def _ratios(path: Path) -> list[float]:
    """To real Lua: ours, ours unfused, and real Lua's under the hook."""
    theirs, *others = in_turns(
        timer(real_lua(), path),
        timer(MOONSTEP, path),
        timer(MOONSTEP, path, fuse="off"),
        timer([*real_lua(), "-e", _LINE_HOOK], path),
    )
    return [seconds / theirs for seconds in others]


def _row(what: str, ratios: list[float], at_most: float | None) -> Row:
    ours, unfused, hooked = ratios
    return Row(what, ours, "x real Lua", at_most, note=f"unfused {unfused:.1f}; line hook {hooked:.1f}")


def measure() -> list[Row]:
    ratios = {path.stem: _ratios(path) for path in PROGRAMS}
    means = [geometric_mean(column) for column in zip(*ratios.values(), strict=True)]
    return [
        *[_row(name, each, 12 if name == "coroutines" else None) for name, each in ratios.items()],
        _row("geometric mean", means, min(6, round(means[2], 2))),
    ]
