"""A test file for each of Debian's test runners. One test fails at length, and one expects an error."""

import sys
from pathlib import Path

import pytest

BUSTED = "/usr/bin/busted"

SPEC = """
    describe("a cart", function()
      it("refuses", function() assert.has_error(function() assert.equal(1, 2) end) end)
      it("adds", function()
        local total = 1 + 2
        assert.are.equal(41, total, ("long "):rep(500) .. "tail")  --@fails
      end)
    end)
"""

UNIT_TESTS = """
    local lu = require "luaunit"
    function test_refuses() lu.assertError(function() lu.assertEquals(1, 2) end) end
    function test_adds()
      local total = 1 + 2
      lu.assertEquals(total, 41, ("long "):rep(500) .. "tail")  --@fails
    end
    os.exit(lu.LuaUnit.run())
"""


def needs(runner, version):
    if sys.platform != "linux" or not any(Path("/usr/share/lua", version).glob(runner + "*")):
        pytest.skip(f"needs Debian's {runner}")
