import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from interp import cache
from interp.dialects import get_dialect

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no file modes")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MOONSTEP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_IMPORTS_BEGAN", float("inf"))
    cache.fingerprint.cache_clear()
    return tmp_path / "cache"


def entry(key=b"key", version="5.4", makers=("syntax",), is_replay=False):
    vm = SimpleNamespace(dialect=get_dialect(version), outside=SimpleNamespace(is_replay=is_replay))
    return cache.entry(vm, makers, key)


def test_bytes_are_found_by_key_version_and_makers():
    entry().write(b"data\r\n\x1a")
    assert entry().read() == b"data\r\n\x1a"
    assert [entry(b"other").read(), entry(version="5.1").read(), entry(makers=()).read()] == [None] * 3


def test_a_replay_and_off_touch_nothing(folder, monkeypatch):
    assert entry(is_replay=True) is None
    assert not folder.exists()
    monkeypatch.setenv("MOONSTEP_CACHE", "off")
    assert entry() is None


def test_the_usual_folder_is_the_users(tmp_path, monkeypatch):
    monkeypatch.delenv("MOONSTEP_CACHE")
    monkeypatch.setenv("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", str(tmp_path))
    assert Path(entry().path).parents[1] == tmp_path / "moonstep" / "lua"


@pytest.mark.parametrize("damage", [lambda b: b[:-1], lambda b: b"", lambda b: b[:-1] + b"?"])
def test_a_damaged_entry_is_a_miss_until_it_is_written_again(damage):
    entry().write(b"data")
    path = Path(entry().path)
    path.write_bytes(damage(path.read_bytes()))
    assert entry().read() is None
    entry().write(b"data")
    assert entry().read() == b"data"


def test_an_entry_under_another_name_is_a_miss():
    entry().write(b"data")
    entry(b"other").write(b"other")
    os.replace(entry(b"other").path, entry().path)
    assert entry().read() is None


def test_the_folder_can_be_deleted_or_unwritable(folder):
    entry().write(b"old")
    shutil.rmtree(folder)
    entry().write(b"new")
    assert entry().read() == b"new"
    shutil.rmtree(folder)
    folder.touch()
    entry().write(b"lost")
    assert entry().read() is None


@posix_only
def test_what_others_could_write_is_refused(folder, monkeypatch):
    entry().write(b"data")
    assert not any(path.stat().st_mode & 0o077 for path in [folder, *folder.rglob("*")])
    with monkeypatch.context() as patch:
        patch.setattr(os, "geteuid", lambda: os.getuid() + 1)
        assert entry().read() is None
    os.chmod(entry().path, 0o666)
    assert entry().read() is None
    folder.chmod(0o777)
    cache._usable.cache_clear()
    assert entry() is None


@pytest.mark.parametrize(("limit", "value"), [("SUBFOLDER_BYTES", 400), ("SUBFOLDER_FILES", 3)])
def test_the_oldest_entries_make_room(folder, monkeypatch, limit, value):
    monkeypatch.setattr(cache, "SUBFOLDERS", 1)
    monkeypatch.setattr(cache, limit, value)
    (folder / "00").mkdir(parents=True)
    folder.chmod(0o700)
    (folder / "00" / "notes.txt").touch()
    for number in range(6):
        entry(bytes(number)).write(bytes(100))
        os.utime(entry(bytes(number)).path, (number, number))
    assert [number for number in range(6) if entry(bytes(number)).read()] == [3, 4, 5]
    assert (folder / "00" / "notes.txt").exists()


def test_the_fingerprint_follows_the_code(tmp_path, monkeypatch):
    def fingerprint():
        return cache.fingerprint.__wrapped__(str(tmp_path), ("engine",))

    (tmp_path / "traits").mkdir()
    (tmp_path / "engine" / "inner").mkdir(parents=True)
    (tmp_path / "cache.py").touch()
    module = tmp_path / "engine" / "inner" / "module.py"
    module.write_text("a")
    before = fingerprint()
    assert before == fingerprint()
    module.write_text("ab")
    assert fingerprint() not in (before, None)
    monkeypatch.setattr(cache, "_IMPORTS_BEGAN", module.stat().st_mtime - 1)
    assert fingerprint() is None
