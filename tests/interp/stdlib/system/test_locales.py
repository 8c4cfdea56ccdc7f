"""`os.setlocale`, against real Lua in a process of its own."""

import locale
import os
import shutil
import subprocess

import pytest

from tests.support.differences import needs_glibc
from tests.support.interpreters import run_ours
from tests.support.processes import moonstep_command

pytestmark = needs_glibc

STORY = """
print(os.setlocale(), os.setlocale(""), os.setlocale(nil, "time"), os.date("!%A %B %c %x %p %Ey", 1e9))
print(os.setlocale("no_such"), os.setlocale("C", "numeric"), os.setlocale())
local saved = os.setlocale()
print(os.setlocale("POSIX"), os.date("!%A", 0), os.setlocale(saved) == saved, os.date("!%A", 0))
print(os.setlocale("C"), os.setlocale("de_DE.UTF-8", "time"), os.date("!%B", 6e6), os.setlocale())
print(os.setlocale("de_DE.UTF-8", "ctype"), os.setlocale("C.UTF-8", "collate"), ("\\xe9"):upper():byte())
"""


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locales")
    if not (shutil.which("localedef") and os.path.exists("/usr/share/i18n/locales/de_DE")):
        pytest.skip("the package locales is not installed")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8"], check=True)
    return str(folder)


@pytest.mark.parametrize(
    "settings",
    [{}, {"LANG": "de_DE.UTF-8"}, {"LANG": "C.UTF-8", "LC_TIME": "de_DE.UTF-8"}, {"LC_ALL": "none"}],
)
def test_as_in_real_lua(german, settings):
    lua = shutil.which("lua5.4") or pytest.skip("lua5.4 is not installed")
    environment = {"LOCPATH": german, **settings}
    ours, real = (
        subprocess.check_output([*command, "-e", STORY], env=environment)
        for command in (moonstep_command("5.4"), [lua])
    )
    assert ours == real


def test_a_locale_belongs_to_one_machine(german, monkeypatch):
    monkeypatch.setenv("LOCPATH", german)
    before = locale.setlocale(locale.LC_ALL)
    assert run_ours("os.setlocale('de_DE.UTF-8') print(os.date('!%A', 0))") == "Donnerstag\n"
    assert locale.setlocale(locale.LC_ALL) == before
    try:
        locale.setlocale(locale.LC_TIME, "de_DE.UTF-8")
        assert run_ours("print(os.setlocale(), os.date('!%A', 0))") == "C\tThursday\n"
    finally:
        locale.setlocale(locale.LC_ALL, before)


@pytest.mark.parametrize("category", ["collate", "numeric"])
def test_what_would_have_no_effect_is_refused(german, monkeypatch, category):
    monkeypatch.setenv("LOCPATH", german)
    assert run_ours(f"print(os.setlocale('de_DE.UTF-8', '{category}'), os.setlocale())") == "nil\tC\n"
