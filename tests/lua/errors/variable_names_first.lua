-- lua: 5.1 5.2
local up
local function try(f) print((select(2, pcall(f)):gsub("^.-: ", ""))) end
try(function() local t = {} return t.a.b end)  --> attempt to index field 'a' (a nil value)
try(function() return missing() end)  --> attempt to call global 'missing' (a nil value)
try(function() return up + 1 end)  --> attempt to perform arithmetic on upvalue 'up' (a nil value)
try(function() local t = {} t:send() end)  --> attempt to call method 'send' (a nil value)
