"""Sets of Lua versions, as the data files write them: `5.1`, `5.0-5.2`, `5.3+`, `5.2,5.4+`, `5.1,jit`.

LuaJIT stands beside the numbered versions, so no range includes it.
"""

from __future__ import annotations

from itertools import groupby

from interp.dialects import NUMBERED_VERSIONS

JIT = "jit"
_JIT_TITLE = "LuaJIT"
_JIT_BASE = "5.1"


def parse_span(text: str) -> tuple[str, ...]:
    versions: list[str] = []
    for part in text.split(","):
        first, _, last = part.replace("+", "-" + NUMBERED_VERSIONS[-1]).partition("-")
        versions += (
            [JIT]
            if part == JIT
            else NUMBERED_VERSIONS[
                NUMBERED_VERSIONS.index(first) : NUMBERED_VERSIONS.index(last or first) + 1
            ]
        )
    return tuple(versions)


def show_span(versions: tuple[str, ...]) -> str:
    runs = [list(run) for inside, run in groupby(NUMBERED_VERSIONS, versions.__contains__) if inside]
    shown = [run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]
    return ", ".join(shown + [_JIT_TITLE] * (JIT in versions))


def title(*versions: str) -> str:
    """As a sentence names them: `Lua 5.4`, `LuaJIT`, `Lua 5.0–5.1, LuaJIT`."""
    return _JIT_TITLE if versions == (JIT,) else f"Lua {show_span(versions)}"


def nearest_numbered(version: str, among: tuple[str, ...]) -> str | None:
    place = NUMBERED_VERSIONS.index(_JIT_BASE if version == JIT else version)
    numbered = (each for each in among if each != JIT)
    return min(numbered, key=lambda each: abs(NUMBERED_VERSIONS.index(each) - place), default=None)
