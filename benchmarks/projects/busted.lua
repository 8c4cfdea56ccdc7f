-- busted runs 300 tests of Penlight, with its assertions, spies and hooks.
local file = assert(io.open("penlight_spec.lua", "w"))
file:write([[
local List, stringx, tablex, pretty = require("pl.List"), require("pl.stringx"), require("pl.tablex"), require("pl.pretty")
local Set, class = require("pl.Set"), require("pl.class")
for size = 1, 50 do
  describe("with " .. size .. " items", function()
    local list
    before_each(function() list = List.range(1, size) end)
    it("maps and filters", function()
      local even = list:map(function(n) return 2 * n end):filter(function(n) return n % 4 == 0 end)
      assert.are.equal(size // 2, #even)
      assert.is_true(even:len() == 0 or even:contains(4))
    end)
    it("splits what it has joined", function()
      assert.are.same(tablex.map(tostring, list), stringx.split(list:join(","), ","))
    end)
    it("reads what it has written", function()
      local record = { items = tablex.copy(list), name = ("item %d"):format(size), nested = { { true } } }
      assert.are.same(record, pretty.read(pretty.write(record)))
    end)
    it("calls back", function()
      local visit = spy.new(function() end)
      list:slice(1, 3):foreach(function(n) visit(n) end)
      assert.spy(visit).was.called_with(1)
    end)
    it("keeps sets", function()
      assert.are.equal(size, Set.len(Set(list) + Set(list:slice(1, size // 2))))
      assert.has_error(function() return Set(list) + nil end)
    end)
    it("inherits", function()
      local Animal = class()
      function Animal:_init(legs) self.legs = legs end
      local Cat = class(Animal)
      assert.is_true(Cat(size):is_a(Animal))
      assert.matches("^%d+$", tostring(Cat(size).legs))
    end)
  end)
end
]])
file:close()
arg = { [0] = "busted", "--output", "TAP", "penlight_spec.lua" }
require("busted.runner")({ standalone = false })
