import os
import sys

import pytest

from tests.support.dap_client import DapClient
from tests.support.dap_story import Story
from tests.support.processes import clean_environment

_ADAPTER = [sys.executable, "-c", "from moonstep.cli import main; raise SystemExit(main())", "dap"]


@pytest.fixture
def new_editor(tmp_path):
    """Makes stories, each with a fresh adapter process to which nothing has been sent."""
    clients = []

    def start(adapter=_ADAPTER):
        clients.append(DapClient(adapter, env=clean_environment()))
        # Nothing is fused while it is recorded, so a forced pace would otherwise go untested.
        return Story(clients[-1], tmp_path, {"record": False} if os.environ.get("MOONSTEP_FUSE") else {})

    yield start
    for client in clients:
        client.close()


@pytest.fixture
def editor(new_editor):
    return new_editor()


@pytest.fixture
def debug(editor):
    """Launches a source as main.lua, and waits for its first stop or its end. `files` go beside it."""

    def start(source, break_at=(), files=None, wait=True, **attributes):
        for name, text in (files or {}).items():
            editor.write(name, text)
        editor.initialize()
        editor.launch(editor.write("main.lua", source), break_at, **attributes)
        if wait:
            editor.wait()
        return editor

    return start
