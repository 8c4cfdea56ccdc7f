-- lua: 5.1+ -jit
local function again(s) return (string.gsub(s, ".", again)) end
local ok, message = pcall(again, "x")
print(ok, message:match("stack overflow")) --> false	stack overflow
