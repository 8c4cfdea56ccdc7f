-- lua: 5.2+
local chain, first = setmetatable({}, { __mode = "k" }), {}
local function link() local key = first for _ = 1, 5 do chain[key] = {} key = chain[key] end local own = {} chain[own] = { own } end
local function size() local n = 0 for _ in pairs(chain) do n = n + 1 end return n end
link()
collectgarbage()
print(size())  --> 5
first = nil
collectgarbage()
print(size())  --> 0
