def test_sources_are_announced_and_listed_once_each(debug):
    run = debug(
        """
        for i = 1, 2 do dofile("lib.lua") load("return 1", "=made")() end
        print()                            --@listed
        for i = 1, 500 do load("return " .. i) end
        """,
        files={"lib.lua": "return 1"},
        break_at="listed",
    )
    run.watch("1 + 1")
    listed = run.client.request("loadedSources")["sources"]
    assert [each["name"] for each in listed] == ["main.lua", "lib.lua", "made"]
    assert [each["source"] for each in run.client.events("loadedSource")] == listed
    assert run.client.request("source", sourceReference=listed[2]["sourceReference"])["content"] == "return 1"
    run.resume()
    assert len(run.client.events("loadedSource")) == 102


def test_a_breakpoint_in_a_loaded_string_also_hits_when_it_is_loaded_again(debug):
    run = debug(
        r"""
        local text = "local n = ...\n\nreturn n"
        local f = load(text, "=made")
        f(1)                               --@start
        load(text, "=made")(2)
        load(text .. " + 1", "=made")(3)
        """,
        break_at="start",
    )
    source = run.client.request("loadedSources")["sources"][1]
    (reply,) = run.client.request("setBreakpoints", source=source, breakpoints=[{"line": 2}])["breakpoints"]
    assert (reply["verified"], reply["line"], "source" in reply) == (True, 3, False)
    assert [run.resume(), run.watch("n"), run.resume(), run.watch("n")] == ["made:3", "1", "made:3", "2"]
    stale = run.client.request("setBreakpoints", source={"sourceReference": 99}, breakpoints=[{"line": 1}])
    assert not stale["breakpoints"][0]["verified"]
    assert run.resume() == "ended"
