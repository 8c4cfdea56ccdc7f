import subprocess
import sys

from tests.support.processes import clean_environment

_RUN = "import sys; from moonstep.cli import main; main(['run', 'main.lua']); print(*sys.modules)"
NEEDLESS = {
    "copy", "ctypes", "dataclasses", "greenlet", "hashlib", "inspect", "json", "pathlib", "pickle", "random",
    "rich", "shutil", "subprocess", "tempfile", "interp.debugger", "interp.engine.dumping",
    "interp.engine.fusing", "interp.recording", "interp.replay", "interp.stdlib.luajit",
    "interp.syntax.streaming",
}  # fmt: skip


def modules_after(code, folder):
    environment = clean_environment() | {"MOONSTEP_CACHE": str(folder / "cache"), "MOONSTEP_FUSE": ""}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, check=True
    )
    return set(done.stdout.decode().split())


def test_a_short_run_imports_only_what_it_uses(tmp_path):
    (tmp_path / "main.lua").write_text("x = 1" + " " * 500)
    pythons_own = modules_after("import sys; print(*sys.modules)", tmp_path)
    cold, warm = modules_after(_RUN, tmp_path), modules_after(_RUN, tmp_path)
    assert not (cold - pythons_own) & NEEDLESS
    assert "interp.syntax.parser" in cold - warm
