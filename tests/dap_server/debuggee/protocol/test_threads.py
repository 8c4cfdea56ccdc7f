"""Coroutines as threads."""

import pytest


def thread_events(run):
    return [(event["reason"], event["threadId"]) for event in run.client.events("thread")]


@pytest.mark.parametrize("version", ["5.0", "5.4"])
def test_a_coroutine_says_who_resumed_it_and_its_life_is_announced(debug, version):
    source = """
        local inner = coroutine.create(function()
          coroutine.yield()              --@before
          local n = 1                    --@after
        end)
        coroutine.wrap(function()
          coroutine.resume(inner)
        end)()
        coroutine.resume(inner)
        print("done")                    --@done
    """
    run = debug(source, break_at=["before", "after", "done"], luaVersion=version)

    def resumer():
        words, _, place = run.stack()[-1]["name"].partition(" at ")
        return words, place.rpartition("main.lua")[2]

    assert (run.at, resumer()) == ("before", ("(resumed by coroutine 2", ":6)"))
    assert thread_events(run) == [("started", 2), ("started", 3)]
    assert (run.resume(), resumer()) == ("after", ("(resumed by main", ":8)"))
    assert run.resume() == "done"
    assert thread_events(run)[2:] == [("exited", 3), ("exited", 2)]


def test_fifty_thousand_coroutines_do_not_flood_the_editor(debug):
    source = """
        local all = {}
        for i = 1, 50000 do
          all[i] = coroutine.create(function()
            print(i)                     --@body
          end)
        end
        coroutine.resume(all[1])
    """
    run = debug(source, break_at="body")
    threads = run.threads()
    assert (len(threads), len(thread_events(run))) == (102, 101)
    assert threads[1] == {"id": run.stop["threadId"], "name": "coroutine 1 (running)"}


@pytest.mark.parametrize(
    ("version", "parameter", "setup"),
    [("5.0", "", "setfenv(f, env)"), ("5.1", "", "setfenv(f, env)"), ("5.4", "_ENV", "")],
)
def test_globals_is_the_real_environment_of_a_coroutine(debug, version, parameter, setup):
    source = f"""
        local env = {{own = 1, print = print}}
        local function f({parameter})
          print(own)                     --@here
        end
        {setup}
        coroutine.wrap(f)(env)
    """
    run = debug(source, break_at="here", luaVersion=version)
    shown = run.children(run.scopes()["Globals"])
    assert list(shown) == ["own", "(standard library)"]
    assert list(run.children(shown["(standard library)"])) == ["print"]
