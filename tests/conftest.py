import os
import sys

import pytest

from tests.support.dap_client import DapClient
from tests.support.dap_story import Story

_ADAPTER = [sys.executable, "-c", "from moonstep.cli import main; raise SystemExit(main())", "dap"]


@pytest.fixture
def editor(tmp_path):
    """A story with a fresh `moonstep dap` process, to which nothing has been sent."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("LUA_", "MOONSTEP_"))}
    client = DapClient(_ADAPTER, env=environment)
    yield Story(client, tmp_path)
    client.close()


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
