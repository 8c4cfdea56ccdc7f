import pytest

from interp.dialects import UnknownVersionError
from interp.versions import choose_version


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.delenv("MOONSTEP_LUA", raising=False)
    (tmp_path / "src").mkdir()
    (tmp_path / "src" / "main.lua").touch()
    return tmp_path / "src" / "main.lua"


def test_each_source_overrides_the_next(script, tmp_path, monkeypatch):
    def chosen(explicit=None):
        choice = choose_version(explicit, str(script))
        return choice.version, choice.source

    assert chosen() == ("5.4", "default")
    (tmp_path / ".luarc.json").write_text('{"runtime.version": "Lua 5.3"}')
    assert chosen() == ("5.3", str(tmp_path / ".luarc.json"))
    script.write_text("#!/usr/bin/env lua5.2\n")
    assert chosen() == ("5.2", "#! line")
    monkeypatch.setenv("MOONSTEP_LUA", "5.1")
    assert chosen() == ("5.1", "MOONSTEP_LUA")
    assert chosen("5.0") == ("5.0", "option")


@pytest.mark.parametrize(
    ("line", "version"),
    [
        ("#!/usr/bin/lua5.1 -i", "5.1"),
        ("\ufeff#!/usr/bin/env lua53\r\n", "5.3"),
        ("#!/usr/bin/env -S moonstep-lua --lua 5.0", "5.0"),
        ("#!/usr/bin/luajit", "jit"),
        ("#!/opt/lua5.1/bin/lua5.2", "5.2"),
        ("#!/usr/bin/lua\n-- lua5.1", "5.4"),
        ("-- lua5.1", "5.4"),
    ],
)
def test_first_lines(script, line, version):
    assert choose_version(None, str(script), line).version == version


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("settings", "version"),
    [
        ('{"runtime": {"path": ["a", {}], "version": "Lua 5.1",},}', "5.1"),
        (
            '{"$schema": "https://x/y", /* "runtime.version": "Lua 5.1" */ "Lua.runtime.version": "Lua 5.2"}',
            "5.2",
        ),
        ('// note\n{"Lua": {"runtime": {"version": "Lua 5.5"}}}', "5.5"),
        ('{"other": {"runtime": {"version": "Lua 5.1"}}, "version": "Lua 5.1"}', "5.4"),
        ('{"runtime.version": "LuaJIT"}', "jit"),
        ('}]: "broken', "5.4"),
    ],
)
def test_settings(script, settings, version, encoding):
    (script.parent / ".luarc.json").write_text(settings, encoding=encoding)
    assert choose_version(None, str(script)).version == version


@pytest.mark.parametrize(("name", "version"), [("Lua 6.0", "5.4")])
def test_a_setting_that_cannot_be_met_gives_a_notice(script, name, version):
    (script.parent / ".luarc.json").write_text(f'{{"runtime.version": "{name}"}}')
    choice = choose_version(None, str(script))
    assert choice.version == version
    assert name in choice.notice


def test_an_unknown_version_in_the_environment_is_refused(monkeypatch):
    monkeypatch.setenv("MOONSTEP_LUA", "4.0")
    with pytest.raises(UnknownVersionError, match="MOONSTEP_LUA"):
        choose_version(None, None)
