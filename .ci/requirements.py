"""Prints the dependencies of pyproject.toml and its `test` extra. `--lowest` pins each to its floor."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
needed = project["dependencies"]
if sys.argv[1:] == ["--lowest"]:
    if unbounded := [requirement for requirement in needed if ">=" not in requirement]:
        sys.exit(f"pyproject.toml gives no lowest version for {', '.join(unbounded)}")
    needed = [re.sub(r">=", "==", requirement, count=1) for requirement in needed]
print(*needed, *project["optional-dependencies"]["test"], sep="\n")
