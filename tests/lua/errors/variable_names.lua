-- lua: 5.4+
local up
local function try(f) print((select(2, pcall(f)):gsub("^.-: ", ""))) end
try(function() local t = {} return t.a.b end)  --> attempt to index a nil value (field 'a')
try(function() return missing.x end)  --> attempt to index a nil value (global 'missing')
try(function() return up + 1 end)  --> attempt to perform arithmetic on a nil value (upvalue 'up')
try(function() local s = {} return "a" .. s end)  --> attempt to concatenate a table value (local 's')
try(function() local t = {} t:send() end)  --> attempt to call a nil value (method 'send')
try(function() local t = {} t[1].x = 0 end)  --> attempt to index a nil value (field 'integer index')
try(function() local x = 1.5 return x | 1 end)  --> number (local 'x') has no integer representation
try(function() return 1 < "2" end)  --> attempt to compare number with string
try(function() return #5 end)  --> attempt to get length of a number value
try(function() return setmetatable({}, { __name = "Point" }) * 2 end)  --> attempt to perform arithmetic on a Point value
try(function() for _ in 5 do end end)  --> attempt to call a number value (for iterator 'for iterator')
