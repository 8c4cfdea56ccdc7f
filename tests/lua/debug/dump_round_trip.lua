local function add(a, b) return a + b end
local copy = (loadstring or load)(string.dump(add))
print(copy(1, 2), debug.getinfo(copy, "S").linedefined, copy ~= add)  --> 3	1	true
print(((loadstring or load)(string.dump(add):sub(1, 20))))  --> nil
