local base = setmetatable({}, { __index = function(_, key) return key .. "!" end })
local store = {}
local t = setmetatable({ own = 1 }, { __index = base, __newindex = store })
t.own, t.other = 2, 3
print(t.own, t.other, store.other, rawget(t, "other"))  --> 2	other!	3	nil
t.own = nil
t.own = 4
print(t.own, store.own)  --> own!	4
