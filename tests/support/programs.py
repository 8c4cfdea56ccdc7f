"""The Lua test programs: one behaviour to a file, with each line of output after a `-->` mark.

A first line such as `-- lua: 5.1 5.2` or `-- lua: 5.3+` names the versions; without one it is 5.1+.
LuaJIT goes with 5.1, unless the line says `jit` or `-jit`.
`-- oracle: debian` on the first or second line says that the program needs a compatibility function, which
lupa's builds lack. A tab in the output is written as a tab.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from interp.dialects import NUMBERED_VERSIONS

FOLDER = Path(__file__).parent.parent / "lua"


@dataclass(frozen=True)
class Program:
    path: Path
    version: str

    def __str__(self):
        return f"{self.path.relative_to(FOLDER).with_suffix('').as_posix()}-{self.version}"

    @property
    def source(self):
        return self.path.read_bytes().decode("latin-1")

    @property
    def chunk_name(self):
        return "@" + self.path.name

    @property
    def expected(self):
        return "".join(line + "\n" for line in re.findall(r"--> ?(.*)", self.source))

    @property
    def needs_debian(self):
        return "-- oracle: debian" in self.source.split("\n")[:2]


def versions_of(path):
    header = re.match(rb"-- lua: (.*)", path.read_bytes())
    words = header[1].decode().split() if header else ["5.1+"]
    versions = [
        v for v in NUMBERED_VERSIONS if any(v >= w[:-1] if w.endswith("+") else v == w for w in words)
    ]
    return versions + ["jit"] * ("jit" in words or ("5.1" in versions and "-jit" not in words))


def all_programs():
    return [Program(path, version) for path in sorted(FOLDER.rglob("*.lua")) for version in versions_of(path)]
