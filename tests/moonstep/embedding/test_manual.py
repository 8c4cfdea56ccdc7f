import re
import subprocess
import sys
from pathlib import Path

import moonstep

MANUAL = Path(__file__).parents[3] / "docs" / "embedding.md"


def test_the_examples_run():
    text = MANUAL.read_text(encoding="utf-8")
    examples = list(re.finditer(r"^```python\n(.*?)^```", text, re.M | re.S))
    assert len(examples) >= 8
    names = {"__name__": "manual"}
    for example in examples:
        exec(compile("\n" * text.count("\n", 0, example.start(1)) + example[1], MANUAL, "exec"), names)


def test_every_public_name_is_described():
    text = MANUAL.read_text(encoding="utf-8")
    members = [name for name in dir(moonstep.Lua) if not name.startswith("_")]
    assert [name for name in [*moonstep.__all__, *members] if f"`{name}" not in text] == []
    assert all(getattr(moonstep, name).__module__ == "moonstep" for name in moonstep.__all__)


def test_importing_the_package_loads_no_interpreter():
    code = "import sys, moonstep; print([name for name in sys.modules if name.startswith('interp')])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
