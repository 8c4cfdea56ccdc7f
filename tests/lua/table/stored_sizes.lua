-- lua: 5.0
local t = {}
table.insert(t, "a")
t[2] = "unseen"
print(table.getn(t), t.n)              --> 1	nil
table.insert(t, 5, "e")
print(table.getn(t))                   --> 5
local counted = { "a", "b", "c", n = 2 }
print(table.remove(counted), counted.n) --> b	1
