local meta = { __eq = function(a, b) return a.n == b.n end, __lt = function(a, b) return a.n < b.n and 1 end }
meta.__le = function(a, b) return a.n <= b.n or nil end
local function box(n) return setmetatable({ n = n }, meta) end
print(box(1) == box(1), box(1) ~= box(2), box(1) < box(2), box(1) > box(2), box(2) >= box(2), box(1) == 1)  --> true	true	true	false	true	false
