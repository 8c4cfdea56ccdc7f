"""Real failures, recorded elsewhere and debugged where nothing is but the recording."""

import re

from tests.support.c_modules import host_program
from tests.support.recorded_stories import busted_story, love_story, socket_story  # noqa: F401

# ruff: noqa: F811


class Replayed:
    """Finds the story's marks in the texts that the adapter gives."""

    def __init__(self, run, story, **attributes):
        self.run = run
        run.initialize()
        run.launch_replay(story.path, **attributes)
        run.wait()

    @property
    def focus(self):
        return next(frame for frame in self.run.stack() if "presentationHint" not in frame)

    @property
    def at(self):
        frame = self.focus
        text = self.run.client.request("source", sourceReference=frame["source"]["sourceReference"])[
            "content"
        ]
        return text.splitlines()[frame["line"] - 1].partition("--@")[2]

    def value(self, expression):
        return self.run.client.request("evaluate", expression=expression, frameId=self.focus["id"])["result"]

    def go_to_last_write(self, name):
        writes = self.run.client.request("moonstep/history", name=name, frameId=self.focus["id"])["writes"]
        self.run.client.request("moonstep/goToStep", position=writes[-1]["position"])
        self.run.wait()


def test_a_busted_test_that_fails_at_random(editor, busted_story):
    replayed = Replayed(editor, busted_story)
    throw = re.search(r"throw (\d+) shows 0", busted_story.outcome[1])[1]
    assert (editor.stop["reason"], replayed.at, replayed.value("throw")) == ("exception", "fails", throw)
    name, line = busted_story.place("bug")
    editor.set_breakpoints_in({"name": name}, line)
    editor.move("reverseContinue")
    assert replayed.at == "bug"
    editor.step_over()
    assert replayed.value("face") == "0"


def test_a_luasocket_exchange(editor, socket_story):
    replayed = Replayed(editor, socket_story)
    assert (replayed.at, editor.output) == ("fails", socket_story.outcome[1])
    replayed.go_to_last_write("request")
    assert (replayed.at, editor.stop["description"]) == ("request", 'nil → "price of tea"')
    editor.resume()
    assert (replayed.at, editor.resume(), editor.exit_code) == ("fails", "ended", 1)


def test_a_love_crash(editor, love_story):
    replayed = Replayed(editor, love_story, stopOnEntry=True)
    assert editor.at == "conf.lua:1"
    editor.resume()
    assert (editor.stop["reason"], replayed.at) == ("exception", "fails")
    replayed.go_to_last_write("ship.target")
    lost_at = re.search(r"frame (\d+)", love_story.outcome[1])[1]
    assert (replayed.at, replayed.value("frames")) == ("bug", lost_at)


def test_a_host_is_saved_with_all_its_states(editor, new_editor):
    editor.write(
        "main.lua", "local n = 20\nfunction update(frame)\n  n = n + frame\n  return frame < 3 --@update\nend"
    )
    editor.write("second.lua", "local word = 'second'\nprint(word)")
    editor.initialize()
    editor.launch_host([host_program("5.4"), "main.lua", "second.lua"], "update", record="auto")
    assert [editor.wait(), editor.resume()] == ["update", "update"]
    editor.client.take(lambda m: m.get("event") == "thread" and m["body"]["reason"] == "exited")
    path = editor.client.request("moonstep/saveRecording", path="host.moonrec")["path"]

    other = new_editor()
    other.initialize()
    launching = other.client.send("launch", {"replay": path})
    other.set_breakpoints(other.folder / "second.lua", [2])
    other.configure(launching)
    seen = {}
    while other.wait() != "ended":
        seen[other.at] = other.watch("n or word")
        other.client.request("continue", threadId=other.stop["threadId"])
    assert seen == {"main.lua:4": "23.0", "second.lua:2": '"second"'}
    assert "The recording has 2 Lua states" in other.output_of("console")
