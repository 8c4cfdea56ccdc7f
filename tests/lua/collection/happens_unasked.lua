-- lua: 5.1+ -jit
local weak = setmetatable({ {} }, { __mode = "v" })
while weak[1] do local litter = { 1, 2, 3 } end
print(weak[1])  --> nil
