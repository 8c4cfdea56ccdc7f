"""Sets of Lua versions, as the data files write them: `5.1`, `5.0-5.2`, `5.3+`, `5.2,5.4+`."""

from __future__ import annotations

from itertools import groupby

from interp.dialects import NUMBERED_VERSIONS


def parse_span(text: str) -> tuple[str, ...]:
    versions: list[str] = []
    for part in text.split(","):
        first, _, last = part.replace("+", "-" + NUMBERED_VERSIONS[-1]).partition("-")
        versions += NUMBERED_VERSIONS[
            NUMBERED_VERSIONS.index(first) : NUMBERED_VERSIONS.index(last or first) + 1
        ]
    return tuple(versions)


def show_span(versions: tuple[str, ...]) -> str:
    runs = [list(run) for inside, run in groupby(NUMBERED_VERSIONS, versions.__contains__) if inside]
    return ", ".join(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)
