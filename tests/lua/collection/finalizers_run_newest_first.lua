-- lua: 5.2+
local order, saved = "", nil
local function make(name) return setmetatable({ name = name }, { __gc = function(o) order = order .. o.name saved = o end }) end
local all = { make("a"), make("b"), make("c") }
all = nil
collectgarbage()
print(order, saved.name)  --> cba	a
saved = nil
collectgarbage()
print(order)  --> cba
