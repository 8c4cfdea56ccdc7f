"""`moonstep replay`: runs a recording again, with its output and exit code and no other effect."""

from __future__ import annotations

import shlex
import signal
import sys
from argparse import ArgumentParser

from interp.dialects import get_dialect
from interp.recording.spelling import printable
from interp.replay.saved import Recording, RecordingError, open_recording
from moonstep.process import prepare_process, release_output
from moonstep.recordings.playback import CANNOT_OPEN, DEPARTS, ENDS_EARLY, Audience, play


def main(argv: list[str]) -> int:
    parser = ArgumentParser(
        "moonstep replay",
        description="Runs a recording again: the same stdout, stderr and exit code, and no other effect.",
        epilog=f"Its own exit codes: {CANNOT_OPEN} if the file cannot be opened, {ENDS_EARLY} if it ends "
        f"before the run did, {DEPARTS} if the replay departs from the run.",
        allow_abbrev=False,
    )
    parser.add_argument("--details", action="store_true", help="only say what was recorded, and where")
    parser.add_argument("file", metavar="FILE", help="from `moonstep record`")
    options = parser.parse_args(argv)
    try:
        recording = open_recording(options.file)
    except RecordingError as error:
        print(f"moonstep: {error}", file=sys.stderr)
        return CANNOT_OPEN
    if options.details:
        _show_details(recording)
        return 0
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # the program had no such interruption
    prepare_process()
    status, complaints = play(recording, Audience())
    release_output()
    for complaint in complaints:
        print(f"moonstep: {printable(complaint)}", file=sys.stderr)
    return status


def _show_details(recording: Recording) -> None:
    details = recording.details
    titles = dict.fromkeys(get_dialect(tape.header["lua"]).title for tape in recording.tapes)
    end = details.fault or details.signal or "saved as it ran"
    if details.exit_code is not None and details.signal is None:
        end = f"exit code {details.exit_code}"
    rows = {
        "command": shlex.join(details.command),
        "folder": details.folder,
        "recorded by": f"Moonstep {details.release} on {details.platform}",
        "states": f"{len(recording.tapes)} ({', '.join(titles)})" if titles else "0",
        "end": end,
    }
    text = "".join(f"{name:<13}{printable(value)}\n" for name, value in rows.items())
    sys.stdout.buffer.write(text.encode(sys.stdout.encoding, "backslashreplace"))
