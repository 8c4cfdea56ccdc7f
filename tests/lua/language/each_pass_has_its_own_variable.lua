local made = {}
for i = 1, 2 do made[#made + 1] = function() return i end end
for _, v in ipairs({ "a", "b" }) do made[#made + 1] = function() return v end end
local n = 0
repeat
  local mine = n
  made[#made + 1] = function() return mine end
  n = n + 1
until mine == 1
print(made[1](), made[2](), made[3](), made[4](), made[5](), made[6]())  --> 1	2	a	b	0	1
