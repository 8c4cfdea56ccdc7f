"""The os library."""

import time
from random import Random

import pytest

from interp.runtime.errors import ProgramExit
from tests.support.differences import differences, needs_glibc, needs_known_libc, run_debian
from tests.support.interpreters import ALL_ORACLES, run_ours, run_real


@pytest.fixture
def summer_time(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@needs_glibc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_dates(version, summer_time):
    random = Random(1)
    forms = ["*t", "!*t", "*tx", "%", "%Ez", "%Ey|%Od", "%q rest", "\\200%\\200", "", "a\\0%d"]
    forms += [f"{zone}%{letter}" for letter in "aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%" for zone in ("", "!")]
    chunks = [f"return all(os.date('{form}', {random.randint(-(10**9), 4 * 10**9)}))" for form in forms]
    chunks += [f"return all(os.date('%Y', {when}))" for when in ["1.5", "'x'", "2^40", "2^60", "-1"]]
    odd = ["nil", "'x'", "'7'", "1.5", "-40", "400", "true", "100000"]
    for _ in range(150):
        fields = {
            "year": random.randint(1950, 2050),
            "month": random.randint(1, 12),
            "day": random.randint(1, 31),
        }
        fields |= {"hour": random.randint(4, 23), "isdst": random.choice(["nil", "nil", "true", "false"])}
        for name in random.sample(["year", "month", "day", "hour", "min", "sec"], random.randint(0, 2)):
            fields[name] = random.choice(odd)
        table = ", ".join(f"{name} = {value}" for name, value in fields.items())
        chunks.append(f"local t = {{{table}}} return os.time(t), t")
    # lupa's 5.2 is built without the conversions of C99.
    assert differences(chunks, version, oracle=run_debian if version == "5.2" else run_real) == []


@needs_known_libc
@pytest.mark.parametrize("version", ALL_ORACLES)
def test_wrong_arguments(version, tmp_path):
    values = ["", "{}", "missing", "missing, missing", "missing, {}", "true, 1"]
    names = ["difftime", "getenv", "remove", "rename"]
    chunks = [f"return all(os.{name}({value}))" for name in names for value in values]
    chunks += [f"return all(os.{call})" for call in ["time(1)", "date({})", "exit({})", "execute({})"]]
    chunks += [
        f"return all(os.setlocale({value}))" for value in ["{}", "'no_such'", "nil, 'x'", "nil, 'time'"]
    ]
    chunks += [f"return all(os.difftime({times}))" for times in ["5", "5, 3", "5.5, 3"]]
    assert differences(chunks, version, f"missing = [[{tmp_path / 'missing'}]]") == []


@pytest.mark.parametrize(
    ("version", "arguments", "expected"),
    [
        ("5.4", "", (0, False)),
        ("5.4", "false", (1, False)),
        ("5.4", "7, true", (7, True)),
        ("5.1", "7, true", (7, False)),
    ],
)
def test_exit_passes_pcall(version, arguments, expected):
    with pytest.raises(ProgramExit) as ended:
        run_ours(f"pcall(function() os.exit({arguments}) end)", version)
    assert (ended.value.status, ended.value.close) == expected


def test_getenv_gives_bytes(monkeypatch):
    monkeypatch.setenv("MOONSTEP_GREETING", "你好")
    assert run_ours("print(#os.getenv('MOONSTEP_GREETING'))") == "6\n"
