"""What needs too many registers is refused, at the same size and in the same words as by real Lua."""

import pytest

from tests.support.differences import differences
from tests.support.interpreters import ALL_ORACLES

SETUP = """
function fault(form, item, n)
  return select(2, (loadstring or load)(form:format((item .. ","):rep(n - 1) .. item), "=c"))
end
locals = "local v" .. (",v"):rep(189) .. " "
"""
FORMS = ["f(%s)\\nx = 1", "return %s", "local a\\nlocal function g(p) for i = 1, 2 do a:m(%s) end end"]


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_long_lists(version):
    sizes = (242, 243, 244, 247, 248, 249, 250, 253, 254, 255, 300)
    chunks = [f'return fault("{form}", "1", {size})' for form in FORMS for size in sizes]
    chunks += [f'return fault(locals .. "if v then f(%s) end", "v", {size})' for size in (58, 59, 63, 64, 65)]
    chunks += ['return fault("return {%s}", "1", 600)']
    chunks += [
        f'return fault("return " .. ("{{" .. ("1,"):rep(48)):rep({n}) .. "%s" .. ("}}"):rep({n}), "2", 1)'
        for n in (5, 6)
    ]
    assert differences(chunks, version, SETUP) == []
