"""A past that is longer than the journal, with no settings."""

import pytest

from tests.support.dap_client import Refused
from tests.support.late_crash import LATE_CRASH, SLOW_CONDITION


def crashed(editor, **capabilities):
    editor.initialize(**capabilities)
    editor.launch(editor.write("main.lua", LATE_CRASH), record="auto")
    assert editor.wait() == "crash"
    return editor, {"path": editor.marks["crash"][0]}


def test_a_late_crash_leads_back_to_its_cause(editor):
    run, source = crashed(editor)
    assert [run.move("stepBack"), run.move("stepBack")] == ["crash", "shown"]
    assert run.client.events("moonstep/time")[-1] == {"inPast": True, "stepsBack": 2}

    place = {"name": "config.limit", "frameId": run.frame()["id"]}
    last = run.client.request("moonstep/history", **place)["writes"][-1]
    run.client.request("moonstep/goToStep", position=last["position"])
    assert (run.wait(), run.watch("i", level=1)) == ("tidy", "1234")
    assert run.client.events("moonstep/time")[-1]["atLeast"]
    assert [each["name"] for each in run.threads()] == ["main (running)"]

    with pytest.raises(Refused, match="There is no logpoint"):
        run.client.request("moonstep/logAgain")
    run.set_breakpoints_in(source, {"line": run.marks["tidy"][1], "logMessage": "limit {t and t.limit}"})
    assert run.client.request("moonstep/logAgain") == {"count": 2}
    assert "limit nil\nlimit 10\n" in run.output_of("console")

    run.client.request("moonstep/goToStep")
    assert [run.wait(), run.resume(), run.exit_code] == ["crash", "ended", 1]


def test_a_long_search_shows_progress_and_is_cancelled_in_each_way(editor):
    run, source = crashed(editor, supportsProgressReporting=True)
    client, slow = run.client, {"line": run.marks["add"][1], "condition": SLOW_CONDITION}

    def search(command):
        request = client.send(command, {"threadId": 1})
        start = client.take(lambda m: m.get("event") == "progressStart" and m["body"]["requestId"] == request)
        assert start["body"]["cancellable"]
        return request, start["body"]["progressId"]

    run.set_breakpoints_in(source, slow)
    _, progress = search("reverseContinue")
    client.request("cancel", progressId=progress)
    assert (run.wait(), client.events("progressEnd")[-1]) == ("crash", {"progressId": progress})
    client.request("cancel", requestId=search("reverseContinue")[0])
    assert run.wait() == "crash"

    run.set_breakpoints_in(source, {**slow, "logMessage": "never"})
    request, _ = search("moonstep/logAgain")
    client.request("cancel", requestId=request)
    with pytest.raises(Refused, match="cancelled"):
        client.response(request)
    assert run.watch("shown") == "899998"

    _, progress = search("moonstep/logAgain")
    run.set_breakpoints_in(source)
    client.request("restart")
    assert (run.wait(), client.events("progressEnd")[-1]) == ("crash", {"progressId": progress})


def test_a_client_without_progress_gets_a_line_and_pauses(editor):
    run, source = crashed(editor)
    run.set_breakpoints_in(source, {"line": run.marks["add"][1], "condition": SLOW_CONDITION})
    run.client.request("reverseContinue", threadId=1)
    run.client.take(lambda m: m.get("event") == "output" and "Pause to cancel" in m["body"]["output"])
    assert (run.move("pause"), run.client.events("progressStart")) == ("crash", [])
