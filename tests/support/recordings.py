"""Makes recordings' files, takes them apart, and replays them in this process."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from msgpack import Unpacker

from interp.replay.saved import container, open_recording
from interp.replay.saved.writer import Writer
from moonstep.recordings.playback import Audience, play

MOONSTEP = [sys.executable, "-m", "moonstep"]
RUN = {"release": "0", "platform": "linux", "folder": "/game", "command": ["main.lua"]}


def replayed_here(path):
    """The exit code, stdout, stderr with the same line ends on every system, and the complaints."""
    streams = [io.TextIOWrapper(io.BytesIO()) for _ in range(2)]
    recording = open_recording(path)
    try:
        with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
            status, complaints = play(recording, Audience())
    finally:
        recording.close()
    return status, *[text_of(stream.buffer.getvalue()) for stream in streams], complaints


def text_of(output):
    return output.decode("latin-1").replace("\r\n", "\n")


def records_of(tape):
    unpacker = Unpacker(use_list=False, strict_map_key=False, unicode_errors="surrogatepass")
    offset = 0
    while data := tape.read(offset):
        unpacker.feed(data)
        offset += len(data)
    return list(unpacker)


def file_bytes(header, blocks, exit_code=0):
    """A recording of one state, with a block for each list of records."""
    pieces = []
    writer = Writer(pieces.append, RUN)
    state = writer.add_state(header)
    for records in blocks:
        writer.add_records(state, b"".join(map(container.pack, records)))
    writer.end(exit_code)
    return b"".join(pieces)


def blocks_of(path):
    """Each with its place in the file."""
    data = Path(path).read_bytes()
    file = io.BytesIO(data)
    file.seek(len(container.START))
    while file.tell() < len(data):
        yield file.tell(), container.read_block(file)
