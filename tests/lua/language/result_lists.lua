local function three() return 1, 2, 3 end
local function none() end
print(three(), three())  --> 1	1	2	3
print((three()), none())  --> 1
print(#{ three(), three() }, #{ three(), (three()) }, (none()))  --> 4	2	nil
local a, b, c, d = 0, three()
print(a, b, c, d)  --> 0	1	2	3
local function many(p, q, r, s, t, u, v) return v, u, p end
print(many(1, 2, 3, 4, 5, 6, 7, 8))  --> 7	6	1
print(many(1, 2))  --> nil	nil	1
