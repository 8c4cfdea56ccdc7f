import pytest

from interp.debugger.sources.registry import Sources
from interp.engine.loader import load
from tests.support.interpreters import quiet_machine


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("project/src/a.lua", True),
        ("project/vendor/a.lua", False),
        ("project/lua_modules/share/lua/5.4/a.lua", False),
        ("project/.luarocks/a.lua", False),
        ("project2/a.lua", False),
    ],
)
def test_the_users_code_is_under_a_root_and_neither_skipped_nor_a_rock(tmp_path, name, expected):
    path, sources, vm = tmp_path / name, Sources(), quiet_machine()
    path.parent.mkdir(parents=True)
    path.write_text("return 1")
    sources.set_roots([str(tmp_path / "project")])
    sources.skip(["vendor/**"])
    assert sources.is_user_code(load(vm, "return 1", f"@{path}").code.chunk) is expected
    assert not sources.is_user_code(load(vm, "return 2", "=built in").code.chunk)
