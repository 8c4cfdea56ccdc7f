"""Dumps are stored by users, so each format must go on loading."""

import pytest

from interp.engine.loader import LoadError, load
from tests.support.interpreters import ORACLE_VERSIONS, quiet_machine, real_lua

# The second function of a 5.4 chunk named "=stored": add(a, b), on line 2.
FORMAT_1 = bytes.fromhex(
    "1b4c75614d6f6f6e7374657001352e340000000002000000070000004d3d73746f726564789ccbc94f4ecc51482bcd4b"
    "2ec9cccf5348cb2c2a2ed1d05448cd4be1ca41954a4c49d148d45148d254284a2d292d020a28682b24815542058a4b8a"
    "32f3d2f5524a730b3480aa3501df411fea"
).decode("latin-1")


def test_format_1_loads():
    vm = quiet_machine("5.4")
    add = load(vm, FORMAT_1, "=ignored")
    assert vm.run(add, 40, 2) == (42,)
    assert (add.code.chunk.name, add.code.tree.line) == ("=stored", 2)


def test_a_dump_of_another_version_is_named():
    with pytest.raises(LoadError, match=r"dumped by Lua 5\.4"):
        load(quiet_machine("5.3"), FORMAT_1, "=x")


def test_a_damaged_dump_is_refused():
    vm = quiet_machine("5.4")
    for length in range(1, len(FORMAT_1)):
        with pytest.raises(LoadError, match="truncated"):
            load(vm, FORMAT_1[:length], "=x")
    with pytest.raises(LoadError, match="corrupted"):
        load(vm, FORMAT_1[:-8] + "\0" * 8, "=x")


@pytest.mark.parametrize("version", ORACLE_VERSIONS)
def test_real_bytecode_is_named(version):
    bytecode = real_lua(version).eval("string.dump(function() end)").decode("latin-1")
    with pytest.raises(LoadError, match=f"bytecode of real Lua {version}"):
        load(quiet_machine(), bytecode, "=x")
