"""Debugging TypeScript, through what `typescript-to-lua` has made of it."""

import json
from pathlib import Path

import pytest

from tests.support.terminal_story import answers

PROJECT = Path(__file__).parent / "typescript"


@pytest.fixture
def run(editor):
    for path in PROJECT.glob("*/*"):
        editor.write(str(path.relative_to(PROJECT)), path.read_bytes().replace(b"//@", b"//#@"))
    editor.initialize()
    return editor


@pytest.mark.parametrize("folder", ["out", "inline"])
def test_breakpoints_stacks_and_steps_are_in_the_original(run, folder):
    run.launch(run.folder / folder / "main.lua", "count")
    assert (run.wait(), run.marks_on_stack) == ("count", ["count", "call"])
    assert run.client.events("breakpoint")[-1]["breakpoint"]["verified"]
    assert [run.step_over() for _ in range(5)] == ["cost", "if", "total", "loop", "call"]
    assert [run.step_in(), run.step_over(), run.move("stepBack")] == ["count", "cost", "count"]
    assert [run.resume(), run.output] == ["ended", "30\n"]


def test_a_breakpoint_moves_over_a_comment_or_says_why_it_cannot_stop(run):
    run.launch(run.folder / "out/main.lua", stopOnEntry=True)
    assert [run.wait(), run.step_in()] == ["main.ts:1", "cart.ts:6"]
    moved, *others = run.break_at("comment", "type", "end")
    assert (moved["line"], [each["verified"] for each in others]) == (9, [False, False])
    assert run.resume() == "cost"
    source = {"path": run.marks["cost"][0]}
    found = run.client.request("breakpointLocations", source=source, line=7, endLine=10)["breakpoints"]
    assert [each["line"] for each in found] == [7, 9, 10]


def test_an_original_can_be_edited_while_it_runs(run):
    run.launch(run.folder / "out/main.lua", "cost")
    run.wait()
    run.write("src/cart.ts", b"// new\n" + (run.folder / "src/cart.ts").read_bytes())
    assert (run.break_at("cost")[0]["line"], run.resume(), run.watch("price")) == (10, "cost", "20")


def test_an_original_that_is_only_in_the_map_is_shown_from_there(run):
    original, map = run.folder / "src/main.ts", run.folder / "out/main.lua.map"
    map.write_text(json.dumps(json.loads(map.read_text()) | {"sourcesContent": [original.read_text()]}))
    original.unlink()
    run.launch(run.folder / "out/main.lua", stopOnEntry=True)
    assert run.wait() == "main.ts:1"
    assert "import { add" in run.client.request("source", **run.frame()["source"])["content"]


def test_source_maps_can_be_turned_off(run):
    run.launch(run.folder / "out/main.lua", stopOnEntry=True, sourceMaps=False)
    assert run.wait() == "main.lua:1"


def test_a_broken_map_gives_a_message_and_the_lua(debug):
    good = {"version": 3, "sources": ["a.ts"], "sourcesContent": ["go()"], "mappings": "AAAA"}
    faults = [
        {"version": 2},
        {"mappings": "A!"},
        {"mappings": "ACAA"},
        {"sources": [1]},
        {"sourcesContent": []},
    ]
    maps = ["{", "[]", *[json.dumps(good | each) for each in faults]]
    files = {f"m{n}.lua.map": text for n, text in enumerate(maps)}
    files |= {f"m{n}.lua": f"return {n} --@m{n}" for n in range(len(maps))}
    run = debug(
        f"for n = 0, {len(maps) - 1} do dofile('m' .. n .. '.lua') end",
        [f"m{n}" for n in range(len(maps))],
        files,
    )
    for n in range(len(maps)):
        assert run.at == f"m{n}"
        assert f"m{n}.lua cannot be used, so the Lua is shown" in run.output_of("important")
        run.resume()


def test_in_the_terminal(run):
    said = answers(run.folder / "out", ["main.lua"], "b ../src/cart.ts:7", "c", "n", "bt")
    assert "-> import { add" in said[0] and "pending" in said[1]
    assert "B->   const position" in said[2] and "->   const cost" in said[3]
    stack = "".join(said[4].split())  # a long path is wrapped
    assert "main.ts:8" in stack and "cart.ts:9" in stack
