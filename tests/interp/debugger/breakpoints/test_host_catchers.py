"""The `escaping` filter under a host's protected calls and resumes."""

import pytest

from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.dialects import get_dialect
from interp.engine.loader import load
from interp.runtime.protection import protected_call
from interp.stdlib import new_machine


class Stops(Listener):
    def __init__(self, folder):
        self.vm, self.debugger, self.seen = new_machine(get_dialect("5.4")), Debugger(self), []
        self._file = folder / "main.lua"
        self.debugger.sources.set_roots([str(folder)])
        self.debugger.attach(self.vm)
        self.debugger.breakpoints.exceptions.filters = {"escaping": ""}

    def load(self, source):
        self._file.write_text(source)
        return load(self.vm, source, f"@{self._file}")

    def on_stop(self, stop):
        self.seen.append(stop.description)
        self.debugger.resume()


@pytest.mark.parametrize("handler", [None, str])
def test_a_hosts_protected_call_counts(tmp_path, handler):
    run = Stops(tmp_path)
    protected_call(run.vm, run.load("error('boom', 0)"), (), "lua_pcall", handler)
    assert run.seen == ["boom"]


@pytest.mark.parametrize(("handler", "seen"), [(None, []), (str, ["boom"])])
def test_a_modules_protected_call_counts_only_with_a_handler(tmp_path, handler, seen):
    run = Stops(tmp_path)
    guard = run.vm.builtin("guard", lambda f: protected_call(run.vm, f, (), "lua_pcall", handler) and ())
    run.vm.run(run.load("(...)(function() error('boom', 0) end)"), guard)
    assert run.seen == seen


def test_a_hosts_resume_counts(tmp_path):
    run = Stops(tmp_path)
    run.vm.coroutines.resume(run.vm.coroutines.create(run.load("error('boom', 0)")), ())
    assert run.seen == ["boom"]
