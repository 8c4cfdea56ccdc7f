-- lua: 5.4+
local function failing(message) return setmetatable({}, { __close = function(_, e) error(message .. e, 0) end }) end
print(pcall(function() local a <close> = failing("a") local b <close> = failing("b") error("!", 0) end))  --> false	ab!
print(pcall(function() local x <close> = 42 end))  --> false	close_errors.lua:4: variable 'x' got a non-closable value
