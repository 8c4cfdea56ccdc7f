"""Launches with `replay`, and sessions that are saved for them."""

import base64
import json
import shutil

import pytest

from tests.support.dap_client import Refused
from tests.support.recordings import file_bytes
from tests.support.replaying import record_source
from tests.support.terminals import moonstep

MAIN = """\
local rolled = math.random(1e9)
print("rolled", rolled)
local cart = require "lib.cart"
cart.add(rolled)
cart.add(nil)
"""
CART = """\
local cart = { total = 0 }
function cart.add(price)
  cart.total = cart.total + price
end
return cart
"""


@pytest.fixture(scope="module")
def crash(tmp_path_factory):
    """A recording whose sources are gone, and what its run printed."""
    made, empty = tmp_path_factory.mktemp("made"), tmp_path_factory.mktemp("empty")
    (made / "lib").mkdir()
    (made / "main.lua").write_text(MAIN)
    (made / "lib/cart.lua").write_bytes(CART.encode())
    printed = moonstep("record", "--output", empty / "crash.moonrec", "main.lua", cwd=made).stdout
    shutil.rmtree(made)
    return empty / "crash.moonrec", printed


def place(run):
    frame = run.frame()
    return frame["source"]["name"].replace("\\", "/").rpartition("/")[2], frame["line"]


def test_a_recording_is_debugged_in_both_directions_without_its_sources(editor, crash):
    run, (recording, printed) = editor, crash
    run.initialize()
    run.launch_replay(recording, stopOnEntry=True)
    assert (run.wait(), run.stop["reason"]) == ("main.lua:1", "entry")
    [awaited] = run.set_breakpoints_in({"name": "lib/cart.lua"}, 5)
    assert (awaited["verified"], awaited["reason"]) == (False, "pending")
    run.resume()
    assert (place(run), run.output.split()) == (("cart.lua", 5), printed.split())
    cart = run.frame()["source"]
    assert "path" not in cart and "presentationHint" not in run.frame(2)
    assert run.client.request("source", sourceReference=cart["sourceReference"])["content"] == CART

    run.set_breakpoints_in({"name": "lib/cart.lua"})
    run.resume()
    assert (place(run), run.stop["reason"]) == (("cart.lua", 3), "exception")
    run.set_breakpoints_in(cart, {"line": 3, "condition": "price"})
    run.move("reverseContinue")
    assert run.watch("price") == printed.split()[1]
    with pytest.raises(Refused, match="read-only"):
        run.console("price = 1")
    with pytest.raises(Refused, match="saved already"):
        run.client.request("moonstep/saveRecording", path="again.moonrec")

    run.client.request("restart")
    assert run.wait() == "main.lua:1"
    run.resume()
    assert (run.frame()["source"], run.stop["reason"]) == (cart, "breakpoint")
    run.resume()
    assert (run.resume(), run.exit_code) == ("ended", 1)
    assert "cart.lua:3: attempt to perform arithmetic" in run.output_of("stderr")


def test_a_file_with_the_same_text_takes_breakpoints_and_another_is_not_shown(editor, crash):
    run = editor
    run.write("main.lua", MAIN.replace("1e9", "6"))
    same = run.write("elsewhere/cart.lua", CART)
    run.initialize()
    launching = run.client.send("launch", {"replay": str(crash[0]), "cwd": str(run.folder)})
    run.set_breakpoints(same, [3])
    run.configure(launching)
    run.wait()
    assert (run.frame()["source"]["path"], run.stop["reason"]) == (str(same), "breakpoint")
    assert "path" not in run.frame(1)["source"]
    run.client.request("terminate")
    assert run.wait() == "ended"


def test_names_and_source_maps_in_a_recording_show_no_local_file(editor, tmp_path):
    def mapped(name, **more):
        document = json.dumps({"version": 3, "sources": [name], "mappings": "AAAA", **more})
        return (
            "--# sourceMappingURL=data:application/json;base64,"
            + base64.b64encode(document.encode()).decode()
        )

    stop = 'require("moonstep").breakpoint() local x = 1\n'
    secret = editor.write("secret.lua", stop + "-- the password\n")
    editor.write("secret.map", json.dumps({"version": 3, "sources": [str(secret)], "mappings": "AAAA"}))
    tails = [
        "",
        mapped(str(secret)),
        "--# sourceMappingURL=secret.map",
        mapped("a.ts", sourcesContent=["own"]),
    ]
    lines = [f"load([==[{stop}{tail}]==], [[@{secret}]])()\n" for tail in tails]
    moonstep("record", editor.write("main.lua", "".join(lines)), "", cwd=tmp_path)
    editor.initialize()
    editor.launch_replay(next(tmp_path.glob("*.moonrec")), stopOnEntry=True)
    editor.wait()
    editor.set_breakpoints(tmp_path / "main.lua", [1])
    editor.set_breakpoints_in({"name": "secret.lua"}, 1)
    shown = []
    while editor.resume() != "ended":
        source = editor.frame()["source"]
        assert "path" not in source
        shown.append(editor.client.request("source", sourceReference=source["sourceReference"])["content"])
    assert list(dict.fromkeys(shown)) == [stop + tail for tail in tails[:3]] + ["own"]


def test_a_bad_file_is_refused_and_a_short_one_opens_up_to_its_end(editor, crash, tmp_path):
    editor.initialize()
    data = crash[0].read_bytes()
    for attributes, why in [
        ({"replay": str(tmp_path / "none.moonrec")}, "'replay' is not a file"),
        ({"replay": str(crash[0]), "program": "main.lua"}, "'program' does not go with 'replay'"),
        ({"replay": str(editor.write("text.moonrec", "print('hello')"))}, "is not a Moonstep recording"),
    ]:
        with pytest.raises(Refused, match=why):
            editor.client.request("launch", **attributes)
    editor.launch_replay(editor.write("short.moonrec", data[:-3]))
    editor.wait()
    assert "the file is incomplete" in editor.output_of("important")


def test_a_departure_is_told_and_leaves_the_part_before_it_open(editor):
    run = record_source("for i = 1, 40000 do\n  last = i\nend")
    *records, (kind, ticks, _), done, exit = run.records
    assert kind == "check"
    editor.initialize()
    editor.launch_replay(
        editor.write("a.moonrec", file_bytes(run.log.header, [[*records, (kind, ticks, 0), done, exit]]))
    )
    editor.wait()
    assert "departs from the recorded run at or before test:1" in editor.output_of("important")
    assert 0 < int(editor.watch("last")) < 20000
    assert (editor.resume(), editor.exit_code) == ("ended", None)


def test_a_session_is_saved_with_its_console_change(debug, new_editor, tmp_path):
    run = debug(
        """
        local price = math.random(1e9)
        local doubled = price * 2           --@change
        print(doubled)                      --@print
        local saved = true                  --@saved
        print "after the save"
        """,
        break_at=["change", "saved"],
        record="auto",
    )
    run.console("price = 21")
    assert [run.resume(), run.move("stepBack")] == ["saved", "print"]
    with pytest.raises(Refused, match="Cannot save the recording"):
        run.client.request("moonstep/saveRecording", path="no folder/a.moonrec")
    path = run.client.request("moonstep/saveRecording", path="a.moonrec")["path"]
    assert [run.resume(), run.resume(), run.output.split()] == [
        "saved",
        "ended",
        ["42", "after", "the", "save"],
    ]

    (tmp_path / "main.lua").unlink()
    other = new_editor()
    other.initialize()
    other.launch_replay(path)
    other.wait()
    assert (place(other), other.output.split()) == (("main.lua", 4), ["42"])
    assert other.stop["description"] == "The recording ends here, where it was saved."
    other.move("stepBack")
    assert other.scope() == {"price": "21", "doubled": "42"}
    other.resume()
    assert (place(other), other.resume(), other.exit_code) == (("main.lua", 4), "ended", None)


def test_a_running_session_is_saved(debug, new_editor):
    run = debug('print "spinning" io.read()', wait=False, record="auto")
    run.wait_for_output("spinning")
    path = run.client.request("moonstep/saveRecording", path="a.moonrec")["path"]
    other = new_editor()
    other.initialize()
    other.launch_replay(path)
    assert (other.wait(), other.output.split()) == ("main.lua:1", ["spinning"])
    assert "saved" in other.stop["description"]
