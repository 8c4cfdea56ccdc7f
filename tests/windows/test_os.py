"""The os library, against real Lua on Microsoft's C library."""

import locale
import string

import pytest

from tests.support.differences import differences
from tests.support.interpreters import ORACLE_VERSIONS, run_ours


def test_the_clock_runs_during_a_wait():
    source = "local before = os.clock() require'system.core'.sleep(0.3) print(os.clock() - before > 0.25)"
    assert run_ours(source) == "true\n"


def test_a_day_without_its_zero():
    assert run_ours("print(os.date('!%#d', 4 * 86400))") == "5\n"


@pytest.mark.parametrize("version", ORACLE_VERSIONS[1:])  # 5.1 hands any conversion to C, which may crash
def test_conversions_of_a_date(version):
    forms = [f"%{flag}{letter}" for letter in string.ascii_letters + "%" for flag in ("", "#", "E")]
    chunks = [f"return os.date('!{form}', 1e9)" for form in forms]
    chunks += ["return os.date('*t', 1e9)", "return os.date('!%Y', 2^40)", "return os.date('%Y', -1e6)"]
    chunks += [f"return os.time{{year = {year}, month = 2, day = 30}}" for year in (1960, 2001, 2100, 4000)]
    assert differences(chunks, version) == []


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_commands_and_files(version, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a b.bat").write_text("@echo %1")
    chunks = ["return os.execute('exit 0')"]
    chunks += ["""local p = io.popen('""a b.bat" "c d""') return p:read('*a'), p:close()"""]
    chunks += ["return io.open(os.tmpname()) == nil", "return io.open('.')", "return os.remove('none')"]
    assert differences(chunks, version) == []


def test_an_exit_code_has_a_sign():
    assert run_ours("print(os.execute('exit 3'), os.execute('exit -1'))", "5.1") == "3\t-1\n"
    assert run_ours("print(os.execute('exit -1'))") == "nil\texit\t-1\n"


def test_a_locale(both):
    source = b"""
        print(os.setlocale(), os.setlocale("German", "time"), os.date("!%A %B", 6e6), os.setlocale())
        print(os.setlocale("no_such"), os.setlocale(""), os.setlocale("C"))
    """
    assert b"Mittwoch M\xe4rz" in both(source)


def test_a_locale_belongs_to_one_machine():
    before = locale.setlocale(locale.LC_ALL)
    assert run_ours("os.setlocale('German') print(os.date('!%A', 0))") == "Donnerstag\n"
    assert locale.setlocale(locale.LC_ALL) == before
