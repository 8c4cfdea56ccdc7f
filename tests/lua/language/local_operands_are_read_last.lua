local n = 1
local function bump() n = n + 10 return 1 end
print(n + bump(), n .. bump())  --> 12	111
local t = {}
t[n] = bump()
print(next(t))  --> 31	1
