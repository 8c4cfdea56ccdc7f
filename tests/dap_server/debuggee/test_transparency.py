"""Random debugging through the adapter, with the plain command's run to compare with."""

import contextlib
import random
import subprocess
import sys

import pytest

from tests.support.dap_client import Refused
from tests.support.meddling import WATCHES, one_version_of_each, random_filters, random_lines

HARD = [each for each in one_version_of_each() if each.path.parent.name in ("coroutine", "errors")]
PLAIN = [sys.executable, "-c", "from moonstep.cli import main; raise SystemExit(main())", "run"]


@pytest.mark.parametrize("program", random.Random(1).sample(HARD, 3), ids=str)
def test_random_debugging_changes_no_output(editor, program):
    chance, path = random.Random(str(program)), str(program.path)
    editor.initialize()
    editor.launch(path, luaVersion=program.version, stopOnEntry=True)
    editor.wait()
    editor.set_breakpoints(path, random_lines(chance, program))
    options = [{"filterId": name, "condition": text} for name, text in random_filters(chance).items()]
    editor.client.request("setExceptionBreakpoints", filters=[], filterOptions=options)
    for _ in range(20):
        if editor.stop is None:
            break
        thread = chance.choice(editor.threads())["id"]
        if frames := editor.stack(thread, levels=5):
            level = chance.randrange(len(frames))
            for scope in editor.scopes(level, thread).values():
                editor.children(scope)
            with contextlib.suppress(Refused):
                editor.watch(chance.choice(WATCHES), level=level, thread=thread)
        editor.move(chance.choice(["stepIn", "stepIn", "next", "stepOut", "continue"]))
    if editor.stop is not None:
        editor.set_breakpoints(path, [])
        editor.client.request("setExceptionBreakpoints", filters=[])
        editor.resume()
    plain = subprocess.run([*PLAIN, "--lua", program.version, path], capture_output=True, encoding="utf-8")
    assert (editor.output.splitlines(), editor.exit_code) == (plain.stdout.splitlines(), plain.returncode)
