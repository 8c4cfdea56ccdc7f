local t = { 1, 2, 3, a = 1, b = 2, [true] = 3, [0] = 4, [2.5] = 5 }
local seen = 0
for key in pairs(t) do t[key] = nil seen = seen + 1 end
print(seen, next(t))  --> 8	nil
for i = 1, 50 do t[i], t["k" .. i] = i, i end
local key = next(t)
while key ~= nil do t[key] = nil seen = seen + 1 key = next(t, key) end
print(seen, next(t))  --> 108	nil
