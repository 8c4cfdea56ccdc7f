"""format_1.jsonl is what release 0.1.0 wrote. Readers depend on it, so it is never written anew."""

import json
import subprocess
from pathlib import Path

from interp.recording import events
from tests.support.terminals import MOONSTEP, environment

HERE = Path(__file__).parent
STORED = (HERE / "format_1.jsonl").read_text(encoding="utf-8")


def test_format_1_is_written_as_released(tmp_path):
    options = "--format", "jsonl", "--builtins", "--fold", "1", "--watch", "count"
    command = [*MOONSTEP, "trace", *options, "--output", tmp_path / "out", "format_1.lua"]
    subprocess.run(command, cwd=HERE, env=environment(), capture_output=True, check=True)
    assert (tmp_path / "out").read_bytes().decode() == STORED


def test_the_stored_trace_has_every_kind_of_event():
    kinds = {json.loads(line)["event"] for line in STORED.splitlines()}
    assert kinds == {"start"} | {event.kind for event in events.Event.__subclasses__()} - {events.Holes.kind}
