import pytest

from tests.support.c_modules import host_program


@pytest.fixture
def hosted(editor):
    """Launches our small host with a state for each source: main.lua, second.lua and third.lua."""

    def start(*sources, break_at=(), version="5.4", wait=True, **attributes):
        names = ["main.lua", "second.lua", "third.lua"][: len(sources)]
        for name, source in zip(names, sources, strict=True):
            editor.write(name, source)
        editor.initialize()
        editor.launch_host([host_program(version), *names], break_at, **attributes)
        if wait:
            editor.wait()
        return editor

    return start
