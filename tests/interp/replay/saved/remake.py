"""`python -m tests.interp.replay.saved.remake [NAME...]` records the programs here into format-1/.

Beside each recording goes what its run printed. Never remake one that a release has shipped with: that later
releases still replay those bytes is the point. Add another.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from interp.replay.saved import container
from interp.replay.saved.container import block_bytes, pack
from moonstep.recordings.playback import ENDS_EARLY
from tests.support.c_modules import host_program
from tests.support.recordings import blocks_of, text_of

HERE = Path(__file__).parent
KEPT = HERE / "format-1"
ARGUMENTS = {
    "pure": ["--lua", "5.4", "pure.lua"],
    "module": ["--lua", "5.4", "module.lua"],
    "host": ["--exec", "./host", "first_state.lua", "second_state.lua"],
    "ffi": ["--lua", "jit", "ffi.lua"],
    "callbacks": ["--lua", "5.1", "--setup", "callbacks.py", "callbacks.lua"],
    "session": ["--lua", "5.3", "session.lua"],  # saved from the terminal debugger
}
_COMMANDS = b"""break 3
continue
continue
order.count = 7
note = os.time()
break 5
continue
continue
save run
quit
"""
# `arg[-1]` would be the path of this checkout's `moonstep-lua`.
_RECORD = (
    "import interp.stdlib.executable as executable, moonstep.cli as cli; "
    "executable.stand_in_path = lambda: 'lua'; raise SystemExit(cli.main())"
)
_ENVIRONMENT = {"LUA_PATH": "./?.lua", "LUA_CPATH": "./?.so", "GREETING": "hello", "TZ": "UTC"}


def remake(name):
    with TemporaryDirectory() as scratch:
        folder = shutil.copytree(HERE / "programs", Path(scratch, "project"))
        modules = [next(Path("/usr/lib").glob(f"*/lua/5.4/{each}.so")) for each in ("lpeg", "cjson", "lfs")]
        for source in *modules, host_program("5.4"):
            shutil.copy(source, folder)
        verb, typed = (
            (["debug"], _COMMANDS)
            if name == "session"
            else (["record", "--output", "run.moonrec"], b"typed\n")
        )
        command = [sys.executable, "-c", _RECORD, *verb, *ARGUMENTS[name]]
        environment = {key: os.environ[key] for key in ("PATH", "HOME")} | _ENVIRONMENT
        done = subprocess.run(command, input=typed, capture_output=True, cwd=folder, env=environment)
        blocks = [
            block_bytes(block.kind, block.state, _neutral(block), block.reached)
            for _, block in blocks_of(folder / "run.moonrec")
        ]
    (KEPT / f"{name}.moonrec").write_bytes(container.START + b"".join(blocks))
    if name == "session":  # its stdout is the debugger's
        done.returncode, done.stdout = ENDS_EARLY, b""
    outcome = [done.returncode, *(text_of(each).split("\n") for each in (done.stdout, done.stderr))]
    expected = dict(zip(("exit code", "stdout", "stderr"), outcome, strict=True))
    (KEPT / f"{name}.json").write_text(json.dumps(expected, indent=1) + "\n")


def _neutral(block):
    return pack(block.facts() | {"folder": "/project"}) if block.kind == container.DETAILS else block.unpack()


if __name__ == "__main__":
    for each in sys.argv[1:] or ARGUMENTS:
        remake(each)
