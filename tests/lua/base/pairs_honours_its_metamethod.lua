-- lua: 5.2+
local proxy = setmetatable({}, { __pairs = function() return next, { key = "value" } end })
for key, value in pairs(proxy) do print(key, value) end --> key	value
