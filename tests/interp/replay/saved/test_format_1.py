"""Recordings that earlier releases made. A change that fails here breaks users' files: fix the change."""

import json
import re
from pathlib import Path

import pytest

from tests.support.recordings import blocks_of, replayed_here

KEPT = Path(__file__).with_name("format-1")
NAMES = ["pure", "module", "host", "ffi", "callbacks", "session"]


@pytest.mark.parametrize("name", NAMES)
def test_it_replays_as_it_ran(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = json.loads((KEPT / f"{name}.json").read_text())
    streams = ["\n".join(expected[stream]) for stream in ("stdout", "stderr")]
    complaints = ["session.lua:5: The recording ends here, where it was saved."] if name == "session" else []
    assert replayed_here(KEPT / f"{name}.moonrec") == (expected["exit code"], *streams, complaints)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_it_holds_no_path_of_the_machine_that_made_it(name):
    unpacked = b"".join(block.unpack() for _, block in blocks_of(KEPT / f"{name}.moonrec"))
    assert not re.findall(rb"/(?:tmp|home|root|work|opt|var|Users)/[ -~]*|site-packages|\.venv", unpacked)
