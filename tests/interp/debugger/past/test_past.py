"""Steps each Lua test program forward, then back and forward again: the state must match at every stop."""

import random

import pytest

from interp.debugger.control.stepping import StepKind
from interp.debugger.control.stops import Listener
from interp.debugger.debugger import Debugger
from interp.debugger.inspection.stack import listed_threads
from interp.engine.loader import load
from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import current_line, lost_tail_calls, stack
from interp.runtime.table import Table
from interp.runtime.values import Function
from tests.support.interpreters import printed_by, quiet_machine
from tests.support.programs import all_programs

STOPS = 40


def one_version_each():
    versions = {}
    for program in all_programs():
        versions.setdefault(program.path, []).append(program)
    return [random.Random(path.name).choice(programs) for path, programs in versions.items()]


def visible_state(vm, stop):
    """Every stack, and all that their variables and the globals lead to. It keeps these objects alive."""
    objects, pending = {}, [vm.globals, vm.metatables, *listed_threads(vm)]

    def name(value):
        if type(value) in (Table, Function, Coroutine):
            pending.append(value)
        return repr(value) if type(value) is float else (type(value), value)

    while pending:
        value = pending.pop()
        if value in objects:
            continue
        if type(value) is Table:
            objects[value] = {name(k): name(v) for k, v in value.items()}, name(value.meta)
        elif type(value) is Function:
            objects[value] = [name(cell.value) for cell in value.upvalues]
        else:
            frames = objects[value] = [value.status, name(value.resumer), name(value.globals)]
            for frame in stack(stop.top_of(value)):
                frames.append((name(frame[0]), current_line(frame), lost_tail_calls(frame)))
                if type(frame[0]) is Function:
                    code = frame[0].code
                    frames += [(v.name, name(code.read(frame, v))) for v in code.visible_locals(frame)]
                    frames += map(name, code.varargs(frame))
    return stop.thread, [thread.number for thread in listed_threads(vm)], objects


class Script(Listener):
    """Runs a generator, which gets each stop and gives the debugger a command."""

    def __init__(self, vm, story):
        self.debugger = Debugger(self)
        self.debugger.breakpoints.exceptions.filters = {}
        self._story = story(self.debugger)
        next(self._story)
        self.debugger.attach(vm)
        self.debugger.pause()

    def on_stop(self, stop):
        try:
            self._story.send(stop)
        except StopIteration:
            self.debugger.detach()


def there_and_back(vm, seed, checked):
    chance = random.Random(seed)

    def story(debugger):
        debugger.past.set_mode(True)
        stop, seen = (yield), []
        while True:
            seen.append((debugger.past.position, visible_state(vm, stop)))
            if len(seen) == STOPS or stop.frame[0].code.tree.line == 0 == chance.randrange(3):
                output = printed_by(vm)
                for position, state in [*chance.sample(seen, min(3, len(seen))), *seen[:-9:-1]]:
                    debugger.past.go_to(position)
                    assert visible_state(vm, (yield)) == state
                for _, state in seen[-8:][1:]:
                    debugger.step(StepKind.IN)
                    stop = yield
                    assert visible_state(vm, stop) == state
                assert not stop.in_past and printed_by(vm) == output
                checked.append(len(seen))
            if len(seen) == STOPS:
                return
            debugger.step(StepKind.IN)
            stop = yield

    return story


@pytest.mark.parametrize("program", one_version_each(), ids=str)
def test_the_past_is_as_it_was(program):
    checked = []
    for seed in range(10):  # a short program may end before the story turns back
        vm = quiet_machine(program.version)
        Script(vm, there_and_back(vm, seed, checked))
        vm.run(load(vm, program.source, program.chunk_name))
        assert printed_by(vm) == program.expected
        vm.close()
        if checked:
            break
    assert checked


def test_a_recording_that_begins_inside_a_call_sees_the_callers_assignments():
    source = """
        local t, up = { n = 1 }, 1
        local function later() return up end
        local function slow() for _ = 1, 260000 do local _ = 1 end
          return 2, 2, 2
        end
        local own = 1
        own, up, t.n = slow()
        return own
    """
    seen = []

    def story(debugger):
        debugger.past.set_mode("auto")
        stop = yield
        vm.globals.set("halt", vm.builtin("halt", debugger.pause))
        debugger.resume()
        stop = yield
        debugger.step(StepKind.OUT)
        stop = yield
        main = stop.frame
        seen.append(debugger.evaluator.show("own, up, t.n", main))
        debugger.past.reverse_continue()
        stop = yield
        seen.extend((debugger.evaluator.show("own, up, t.n", main), stop.description))

    vm = quiet_machine()
    Script(vm, story)
    assert vm.run(load(vm, source.replace("1 end\n", "1 end halt()\n"), "=test")) == (2,)
    assert seen[:2] == ["2, 2, 2", "1, 1, 1"]
    assert "not recorded" in seen[2]


def test_large_strings_do_not_outgrow_the_limit():
    def story(debugger):
        debugger.past.set_mode(True, size=20_000_000)
        yield
        debugger.resume()

    vm = quiet_machine()
    script = Script(vm, story)
    journal = script.debugger.past.journal
    script.debugger.detach = lambda: None
    vm.run(load(vm, 'local s = ("x"):rep(1000000) for i = 1, 200 do s = s .. i end', "=test"))
    kept = sum(len(value) for value in journal.log[2::3] if type(value) is str)
    assert 5_000_000 < kept <= 21_000_000
