"""Whatever a file holds, it is refused with a sentence or replayed to some end, and touches nothing.

MOONSTEP_FUZZ=N runs N times as many cases.
"""

import os
import random
from pathlib import Path

import pytest
from msgpack import ExtType

from interp.replay.saved import RecordingError, container, open_recording
from interp.replay.saved.container import block_bytes, pack
from tests.support.recordings import blocks_of, file_bytes, records_of, replayed_here

KEPT = sorted(Path(__file__).with_name("format-1").glob("*.moonrec"))
TIMES = int(os.environ.get("MOONSTEP_FUZZ", "1"))
ODD = [
    None, True, False, 0, 1, -1, 255, 2**31, 2**63 - 1, -(2**63), 2**64 - 1, 0.5, float("nan"), float("inf"),
    "", "stderr", "__class__", "\u20ac\ud800", "../x", b"", b"\xff", (), (0,), (1,), (10**6,), (None, ()),
    (None, (("registry",), ("metatable",))), ((),) * 3, {}, {1: 2}, ExtType(1, b"x"),
]  # fmt: skip


def survives(path, data):
    """Whether it could be opened."""
    path.write_bytes(data)
    try:
        status, _, _, complaints = replayed_here(path)
    except RecordingError as error:
        assert str(error).endswith(".")
        return False
    assert type(status) is int and all(type(each) is str for each in complaints)
    assert os.listdir() == [path.name]
    return True


def changed_bytes(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 3))):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice((0, 1, 1, 8, len(data)))] = rng.randbytes(rng.choice((0, 1, 1, 8)))
    return bytes(data)


def changed_value(value, rng):
    if type(value) is bytes and rng.random() < 0.9:  # such as a row of effects
        return changed_bytes(value, rng)
    if type(value) is dict and value and rng.random() < 0.9:
        key = rng.choice(list(value))
        return {**value, key: changed_value(value[key], rng)}
    if type(value) is tuple and value and rng.random() < 0.9:
        at = rng.randrange(len(value))
        middle = rng.choice([(changed_value(value[at], rng),)] * 6 + [(), (value[at],) * 2])
        return (*value[:at], *middle, *value[at + 1 :])
    return (
        value + rng.choice((-1, 1))
        if type(value) is int and abs(value) < 2**62 and rng.random() < 0.5
        else rng.choice(ODD)
    )


def changed_records(records, rng):
    records, at, other = list(records), rng.randrange(len(records)), rng.choice(records)
    record = records[at]
    new_facts = (*record[:2], *rest) if type(rest := changed_value(record[2:], rng)) is tuple else rest
    records[at : at + 1] = rng.choice(
        [[new_facts]] * 6
        + [[], [other, record], [(other[0], *record[1:])], [(record[0], rng.choice(ODD[:7]), *record[2:])]]
    )
    return records


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "a.moonrec"


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.stem)
def test_changed_bytes(kept, path):
    rng = random.Random(kept.stem)
    for _ in range(10 * TIMES):
        survives(path, changed_bytes(kept.read_bytes(), rng))


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.stem)
def test_changed_blocks_with_right_checksums(kept, path):
    rng, blocks, opened = random.Random(kept.stem), [block for _, block in blocks_of(kept)], 0
    for _ in range(15 * TIMES):
        parts = [[block.kind, block.state, block.unpack(), block.reached] for block in blocks]
        at = rng.randrange(len(blocks))
        if rng.random() < 0.2:
            parts.insert(rng.randrange(len(parts)), parts[at])
        elif blocks[at].kind in (container.RECORDS, container.ORDER):
            parts[at][2] = changed_bytes(parts[at][2], rng)
        else:
            parts[at][2] = pack(changed_value(blocks[at].facts(), rng))
        opened += survives(path, container.START + b"".join(block_bytes(*each) for each in parts))
    assert opened


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.stem)
def test_changed_records(kept, path):
    rng, tape = random.Random(kept.stem), open_recording(kept).tapes[0]
    records = records_of(tape)
    for _ in range(25 * TIMES):
        assert survives(path, file_bytes(tape.header, [changed_records(records, rng)]))
