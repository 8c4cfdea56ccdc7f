"""A failure is recorded on one machine, and seen again where there is nothing but the file."""

import json
import re

from tests.support.c_modules import run
from tests.support.recorded_stories import busted_story, love_story, socket_story  # noqa: F401
from tests.support.recordings import MOONSTEP, replayed_here

# ruff: noqa: F811


def replays(story, monkeypatch):
    monkeypatch.chdir(story.path.parent)
    assert replayed_here(story.path.name) == (*story.outcome, [])
    assert list(story.path.parent.iterdir()) == [story.path]
    return story.outcome


def test_a_test_that_fails_at_random_fails_at_the_same_throw(busted_story, monkeypatch):
    status, printed, _ = replays(busted_story, monkeypatch)
    assert status == 1
    assert re.search(r"dice_spec.lua:8: throw \d+ shows 0", printed)


def test_an_exchange_over_a_socket_needs_no_peer(socket_story, monkeypatch):
    status, printed, errors = replays(socket_story, monkeypatch)
    assert (status, printed.partition(" says ")[2]) == (1, "PRICE OF TEA: unknown\n")
    assert "exchange.lua:12: attempt to perform arithmetic on a nil value (local 'price')" in errors


def test_a_games_crash_is_replayed_and_traced_without_love(love_story, monkeypatch):
    _, printed, _ = replays(love_story, monkeypatch)
    assert "main.lua:5: attempt to index field 'target' (a nil value)" in printed
    options = "--include", "main.lua", "--last", "12", "--format", "jsonl"
    status, again, trace = run([*MOONSTEP, "trace", *options, "--replay", "love.moonrec"])
    assert (status, again) == love_story.outcome[:2]
    lines = [event["line"] for event in map(json.loads, trace.splitlines()) if event["event"] == "line"]
    assert lines[-3:] == [love_story.place("bug")[1], 4, love_story.place("fails")[1]]
