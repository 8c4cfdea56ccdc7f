-- lua: 5.3+
local zero = 0.0
print(1 / zero, -1 / zero, 1 // zero, zero / zero ~= zero / zero, 5.5 // 2, 1 // 0.1)  --> inf	-inf	inf	true	2.0	10.0
print(5 % -3, -5 % 3, 5.5 % -2, -4.0 % 2, 1 % math.huge, -1 % math.huge)  --> -1	1	-0.5	-0.0	1.0	inf
print(2^1024, (-2)^1025, zero^-1, (-8)^3)  --> inf	-inf	inf	-512.0
print(pcall(function() return 1 // 0 end))  --> false	division_never_raises_for_floats.lua:6: attempt to divide by zero
print(pcall(function() return 1 % 0 end))  --> false	division_never_raises_for_floats.lua:7: attempt to perform 'n%0'
