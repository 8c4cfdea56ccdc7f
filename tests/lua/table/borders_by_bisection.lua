-- lua: 5.1 5.2 5.3 -jit
local t = {} for i = 1, 5 do t[i] = i end t[4] = nil
local u = {} u[1] = 1 u[2] = 2 u[4] = 4
local function pack(...) return {...} end
print(#t, #u, #pack(1, nil, 3, nil), #pack(nil, 2, nil)) --> 3	4	1	0
