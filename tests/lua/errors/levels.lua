local function raise(level) error("here", level) end
local function middle(level) raise(level) end
local function outer(level) middle(level) end
print(pcall(outer, 0))  --> false	here
print(pcall(outer, 1))  --> false	levels.lua:1: here
print(pcall(outer, 2))  --> false	levels.lua:2: here
print(pcall(outer, 3))  --> false	levels.lua:3: here
print(pcall(outer, 4))  --> false	here
