import os

from interp.debugger.sources.finder import Finder
from interp.debugger.sources.texts import Disk


def test_a_large_workspace_is_not_scanned(tmp_path, monkeypatch):
    for n in range(40):
        (tmp_path / f"d{n}/deep").mkdir(parents=True)
    (tmp_path / "d39/deep/a.lua").write_text("return 1")
    opened, scandir = [], os.scandir
    monkeypatch.setattr("interp.debugger.sources.finder._NAMES_LISTED", 10)
    monkeypatch.setattr(os, "scandir", lambda path: opened.append(path) or scandir(path))
    finder = Finder(Disk())
    finder.set_roots([str(tmp_path)])
    assert finder.find("a", "return 1", None) is None
    assert finder.find("/app/d39/deep/a.lua", "return 1", None) == str(tmp_path / "d39/deep/a.lua")
    assert opened == [str(tmp_path)]
