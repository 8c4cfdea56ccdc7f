"""The ways in which a replay ends early. They pass every `pcall`."""

from __future__ import annotations


class ReplayEnd(BaseException):
    """Its text is a sentence for the user."""


class EndOfLog(ReplayEnd):
    """The run went on, but the log does not."""


class Departure(ReplayEnd):
    """The replay is not doing what the run did."""


class Abandoned(ReplayEnd):
    """Nobody needs the replay any more."""
