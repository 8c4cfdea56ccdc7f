-- lua: 5.2+
local seen = {}
local function leaf() return 1 end
local function tail() return leaf() end
debug.sethook(function(event) seen[#seen + 1] = event end, "cr")
tail()
debug.sethook()
print(table.concat(seen, ", "))  --> return, call, tail call, return, call
