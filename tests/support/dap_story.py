"""A debugging session as its user sees it, for any adapter and language.

A comment such as `--@name` or `#@name` marks a line, and places are given and compared by those names.
"""

import os
import re
import textwrap
from functools import cache
from pathlib import Path

_MARK = re.compile(rb"(?:--|#)@([\w-]+)")

_real_path = cache(os.path.realpath)  # slow under Wine


class Story:
    def __init__(self, client, folder, defaults=()):
        self.client, self.folder = client, folder
        self.defaults = dict(defaults)  # attributes of a launch
        self.marks = {}  # name: (path, line)
        self.stop = None  # the body of the last `stopped` event; None once the program has ended
        self.exit_code = None

    # Setting up

    def write(self, name, source):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        data = source if isinstance(source, bytes) else textwrap.dedent(source).lstrip("\n").encode()
        path.write_bytes(data)
        for number, line in enumerate(data.split(b"\n"), 1):
            for mark in _MARK.findall(line):
                self.marks[mark.decode()] = str(path), number
        return path

    def initialize(self, **arguments):
        self.capabilities = self.client.request(
            "initialize",
            **{"adapterID": "test", "supportsVariableType": True, "pathFormat": "path", **arguments},
        )

    def launch(self, program, break_at=(), **attributes):
        """In the order that VS Code uses. It does not wait for a stop."""
        attributes = {"program": str(program), **self.defaults, **attributes}
        self.configure(self.client.send("launch", attributes), break_at)

    def launch_host(self, command, break_at=(), **attributes):
        host = {"runtimeExecutable": command[0], "args": command[1:], "cwd": str(self.folder)}
        self.configure(self.client.send("launch", {**host, **self.defaults, **attributes}), break_at)

    def launch_replay(self, recording, break_at=(), **attributes):
        self.configure(self.client.send("launch", {"replay": str(recording), **attributes}), break_at)

    def attach(self, port, break_at=(), **attributes):
        self.configure(self.client.send("attach", {"port": port, **attributes}), break_at)

    def configure(self, launching, break_at=()):
        self.client.event("initialized")
        self.breakpoints = self.break_at(*([break_at] if isinstance(break_at, str) else break_at))
        self.client.request("configurationDone")
        self.client.response(launching)

    def break_at(self, *marks):
        """Replaces the breakpoints of the files that have these marks."""
        lines = {}
        for mark in marks:
            path, line = self.marks[mark]
            lines.setdefault(path, []).append(line)
        return [each for path in lines for each in self.set_breakpoints(path, lines[path])]

    def set_breakpoints(self, path, lines):
        wanted = [{"line": line} for line in lines]
        return self.client.request("setBreakpoints", source={"path": str(path)}, breakpoints=wanted)[
            "breakpoints"
        ]

    def set_breakpoints_in(self, source, *lines):
        """For a source as the adapter has given it. A line may be a whole breakpoint."""
        wanted = [line if isinstance(line, dict) else {"line": line} for line in lines]
        return self.client.request("setBreakpoints", source=source, breakpoints=wanted)["breakpoints"]

    # Moving. Each gives the place where it ends.

    def wait(self):
        event = self.client.event("stopped", "terminated")
        self.stop = event["body"] if event["event"] == "stopped" else None
        if self.stop is None:
            self.exit_code = next((body["exitCode"] for body in self.client.events("exited")), None)
        return self.at

    def wait_for_output(self, text):
        while text not in self.output:
            self.client.event("output")

    def type(self, line):
        """Into the Debug Console, while the program runs."""
        return self.client.request("evaluate", expression=line, context="repl")

    def move(self, command, thread=None):
        self.client.request(command, threadId=thread or self.stop["threadId"])
        return self.wait()

    def step_in(self, thread=None):
        return self.move("stepIn", thread)

    def step_over(self, thread=None):
        return self.move("next", thread)

    def step_out(self, thread=None):
        return self.move("stepOut", thread)

    def resume(self):
        return self.move("continue")

    def pause(self):
        return self.move("pause", self.threads()[0]["id"])

    # Looking

    def place(self, frame):
        """The frame's mark, or else "file:line"."""
        source = frame.get("source", {})
        if "path" in source:
            for mark, (path, line) in self.marks.items():
                if line == frame["line"] and _real_path(path) == _real_path(source["path"]):
                    return mark
        return f"{Path(source['path']).name if 'path' in source else source.get('name')}:{frame['line']}"

    @property
    def at(self):
        return "ended" if self.stop is None else self.place(self.frame())

    @property
    def marks_on_stack(self):
        return [self.place(frame) for frame in self.stack() if "source" in frame]

    @property
    def output(self):
        return self.output_of("stdout")

    def output_of(self, *categories):
        return "".join(e["output"] for e in self.client.events("output") if e.get("category") in categories)

    def threads(self):
        return self.client.request("threads")["threads"]

    def stack(self, thread=None, **paging):
        return self.client.request("stackTrace", threadId=thread or self.stop["threadId"], **paging)[
            "stackFrames"
        ]

    def frame(self, level=0, thread=None):
        return self.stack(thread, startFrame=level, levels=1)[0]

    def scopes(self, level=0, thread=None):
        found = self.client.request("scopes", frameId=self.frame(level, thread)["id"])["scopes"]
        return {scope["name"]: scope for scope in found}

    def children(self, parent, **paging):
        """The variables under a scope, a variable or a result, by name."""
        body = self.client.request("variables", variablesReference=parent["variablesReference"], **paging)
        return {variable["name"]: variable for variable in body["variables"]}

    def values(self, parent, **paging):
        return {name: variable["value"] for name, variable in self.children(parent, **paging).items()}

    def scope(self, name="Locals", level=0, thread=None):
        return self.values(self.scopes(level, thread)[name])

    def result(self, expression, context="watch", level=0, thread=None):
        frame = self.frame(level, thread)["id"]
        return self.client.request("evaluate", expression=expression, frameId=frame, context=context)

    def watch(self, expression, **where):
        return self.result(expression, **where)["result"]

    def console(self, text, **where):
        return self.result(text, "repl", **where)["result"]
