"""What `open_recording` makes of good, short, damaged and hostile files."""

import os
import sys
import tracemalloc

import pytest

from interp.replay.saved import RecordingError, container, open_recording, save_recording
from interp.replay.saved.container import block_bytes, pack
from interp.replay.saved.writer import Writer
from moonstep.recordings.playback import DEPARTS, ENDS_EARLY
from tests.support.recordings import RUN, blocks_of, file_bytes, records_of, replayed_here
from tests.support.replaying import record_source

COUNTING = "for n = 1, 5 do\n local now = os.time()\n print(n)\nend"


@pytest.fixture(scope="module")
def counting():
    return record_source(COUNTING)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "a.moonrec"


@pytest.fixture
def whole(path, counting):
    """It has a block for each record."""
    path.write_bytes(file_bytes(counting.log.header, [[record] for record in counting.records]))
    return path.read_bytes()


def place_of_time(path, number):
    return [at for at, block in blocks_of(path) if block.unpack().startswith(b"\x93\xa4time")][number - 1]


def refusal(path):
    with pytest.raises(RecordingError) as raised:
        open_recording(path.name)
    return str(raised.value)


def test_a_whole_file_gives_its_details_and_its_records(path, whole, counting):
    recording = open_recording(path)
    details = recording.details
    assert (details.folder, details.command, details.exit_code) == ("/game", ("main.lua",), 0)
    assert details.is_whole
    assert records_of(recording.tapes[0])[:-1] == counting.records
    assert replayed_here(path) == (0, "1\n2\n3\n4\n5\n", "", [])


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        (lambda data: b"", "is empty."),
        (lambda data: b"print('hello')", "is not a Moonstep recording."),
        (lambda data: data.replace(b"\r\n", b"\n"), "is damaged: it seems to have been sent as text."),
        (lambda data: data[:12] + b"\2" + data[13:], "needs a newer Moonstep: it has format 2, and this"),
        (lambda data: data[:14], "has nothing to replay: the file is incomplete"),
        (lambda data: data[:45] + b"?" + data[46:], "has nothing to replay: the file is damaged."),
    ],
)
def test_a_file_that_cannot_be_opened_gets_a_sentence(path, whole, change, sentence):
    path.write_bytes(change(whole))
    assert refusal(path).startswith(f"'a.moonrec' {sentence}")


def test_a_missing_file_and_a_folder(path):
    assert refusal(path).startswith("Cannot open 'a.moonrec': ")
    path.mkdir()
    assert refusal(path) == "'a.moonrec' is not a file."


@pytest.mark.parametrize(
    ("change", "sentence"),
    [
        ({"lua": "5.9"}, "needs a newer Moonstep: it is of Lua '5.9'."),
        ({"driver": "os"}, "needs a newer Moonstep: it is a run of the kind 'os'."),
        ({"call depth": 1 << 40}, "has nothing to replay: the file is damaged."),
        ({"lua": 54}, "has nothing to replay: the file is damaged."),
    ],
)
def test_a_states_header_is_checked(path, counting, change, sentence):
    path.write_bytes(file_bytes(counting.log.header | change, [counting.records]))
    assert refusal(path) == f"'a.moonrec' {sentence}"


def test_a_file_that_would_unpack_beyond_the_limit_is_refused(path, whole):
    zeros = block_bytes(container.RECORDS, 1, bytes(container.LARGEST_BLOCK))
    path.write_bytes(whole[: place_of_time(path, 1)] + zeros * 1000)
    assert refusal(path) == "'a.moonrec' is too large: it unpacks to more than the limit of 4,000 MB."


def test_the_writer_stops_within_that_limit(monkeypatch, counting):
    monkeypatch.setattr(container, "LARGEST_RECORDING", 3_000_000)
    writer = Writer(lambda data: None, RUN)
    writer.add_records(writer.add_state(counting.log.header), bytes(1_500_000))
    with pytest.raises(OSError, match="over the limit of 3 MB"):
        writer.add_records(1, bytes(1_500_000))


def test_a_file_that_is_short_or_damaged_replays_up_to_there(path, whole):
    at = place_of_time(path, 4) + 30
    for data, why in (whole[:at], "incomplete"), (whole[:at] + b"?" + whole[at + 1 :], "damaged"):
        path.write_bytes(data)
        assert not open_recording(path).details.is_whole
        status, printed, _, [complaint] = replayed_here(path)
        assert (status, printed) == (ENDS_EARLY, "1\n2\n3\n")
        assert complaint.startswith(f"test:1: The recording ends here, since the file is {why}")


def test_a_record_that_claims_huge_arrays_gets_no_memory(path, whole):
    bomb = block_bytes(container.RECORDS, 1, b"\xdd\x03\xff\xff\xff" * 3)
    path.write_bytes(whole[: place_of_time(path, 2)] + bomb)
    tracemalloc.start()
    try:
        outcome, peak = replayed_here(path), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (outcome[:2], peak < 50_000_000) == ((ENDS_EARLY, "1\n"), True)


def test_a_record_may_span_blocks(path):
    line = "x" * (container.LARGEST_BLOCK + 5)
    save_recording(path, [record_source("print(#io.read('a'))", stdin=line.encode()).vm])
    assert replayed_here(path) == (0, f"{len(line)}\n", "", [])


def test_a_block_of_a_later_release_is_passed_over(path, whole):
    at = place_of_time(path, 2)
    path.write_bytes(whole[:at] + block_bytes(b"i", 0, pack("an index")) + whole[at:])
    assert replayed_here(path) == (0, "1\n2\n3\n4\n5\n", "", [])


def test_a_replay_that_departs_says_where(path, counting):
    records = [("clock", *each[1:]) if each[0] == "time" else each for each in counting.records]
    path.write_bytes(file_bytes(counting.log.header, [records]))
    departure = "The replay departs from the recorded run at or before test:2, and ends there."
    assert replayed_here(path) == (DEPARTS, "", "", [departure])


def test_a_session_is_saved_as_far_as_it_has_got_and_for_its_owner_alone(path):
    def add_save(vm):
        vm.globals.set("save", vm.builtin("save", lambda: save_recording(path, [vm]) or ()))

    path.write_text("an older one")
    record_source("for n = 1, 9 do\n print(n)\n if n == 3 and save then save() end\nend", prepare=add_save)
    status, printed, _, complaints = replayed_here(path)
    assert (status, printed) == (ENDS_EARLY, "1\n2\n3\n")
    assert complaints == ["test:1: The recording ends here, since it was saved at this point."]
    assert os.listdir() == [path.name]
    assert sys.platform == "win32" or path.stat().st_mode & 0o777 == 0o600


def test_what_was_changed_from_a_console_is_changed_again(path):
    run = record_source("os.time() print(changed)")
    change = "event", 0, ("waiting", 0, 0, -1, None), "console", "utf-8", None, None, "changed = 5"
    records = [
        each for record in run.records for each in ([change, record] if record[0] == "time" else [record])
    ]
    path.write_bytes(file_bytes(run.log.header, [records]))
    assert replayed_here(path) == (0, "5\n", "", [])


def test_a_session_that_cannot_be_saved_says_why(path, counting):
    with pytest.raises(RecordingError, match=r"Cannot save the recording as 'no.a\.moonrec': No such file"):
        save_recording(os.path.join("no", path.name), [counting.vm])
