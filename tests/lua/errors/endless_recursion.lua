-- lua: 5.1+ -jit
local function overflows(f) local ok, message = pcall(f) return ok, message:match("stack overflow") end
print(overflows(function() local function f() return 1 + f() end f() end))  --> false	stack overflow
print(overflows(function() local function f(...) return 1 + f(1, ...) end f() end))  --> false	stack overflow
print(overflows(function() return setmetatable({}, { __index = function(t, k) return t[k] end }).x end))  --> false	stack overflow
print(overflows(function() local function f() return (("a"):gsub(".", f)) end f() end))  --> false	stack overflow
print(overflows(function() local function f() return coroutine.wrap(f)() end f() end))  --> false	stack overflow
