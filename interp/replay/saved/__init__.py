"""Recordings as files: the logs of a run's Lua states, in the container of docs/recording-format.md."""

from interp.replay.saved.container import SUFFIX, RecordingError
from interp.replay.saved.details import Details
from interp.replay.saved.reader import Recording, open_recording
from interp.replay.saved.sessions import save_recording

__all__ = ["SUFFIX", "Details", "Recording", "RecordingError", "open_recording", "save_recording"]
