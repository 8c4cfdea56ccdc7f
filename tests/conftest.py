import atexit
import locale
import os
import shutil
import signal
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

from tests.support.dap_client import DapClient
from tests.support.dap_story import Story
from tests.support.processes import clean_environment

pytest.register_assert_rewrite("tests.support.c_modules")

# Hundreds of child processes inherit these. Each would compile Moonstep anew, and would ignore signals if the
# tests run as a shell's background job or under `nohup`. A handler is not inherited.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
for _number in (signal.SIGQUIT, signal.SIGHUP) if os.name == "posix" else ():
    if signal.getsignal(_number) is signal.SIG_IGN:
        signal.signal(_number, lambda *_: None)

# One cache for the whole run, which workers and children inherit. The developer's own is left alone.
if "PYTEST_XDIST_WORKER" not in os.environ and os.environ.get("MOONSTEP_CACHE") != "off":
    os.environ["MOONSTEP_CACHE"] = tempfile.mkdtemp(prefix="moonstep-cache-")
    atexit.register(shutil.rmtree, os.environ["MOONSTEP_CACHE"], ignore_errors=True)

_ADAPTER = [sys.executable, "-c", "from moonstep.cli import main; raise SystemExit(main())", "dap"]

if sys.platform == "win32":  # Python has taken the user's, and `lua.exe`, for which lupa stands in, does not
    locale.setlocale(locale.LC_CTYPE, "C")


def pytest_collection_modifyitems(items):
    if sys.platform == "win32":
        from ctypes import windll

        if hasattr(windll.ntdll, "wine_get_version"):
            reasons = tomllib.loads((Path(__file__).parent / "windows/left_out.toml").read_text("utf-8"))
            for item in items:
                if reason := reasons.get(item.nodeid) or reasons.get(item.nodeid.partition("[")[0]):
                    item.add_marker(pytest.mark.skip(reason=reason))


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
