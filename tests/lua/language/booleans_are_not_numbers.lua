local t = { [1] = "one", [true] = "yes", [0] = "zero", [false] = "no" }
print(t[1], t[true], t[0], t[false], t[1.0])  --> one	yes	zero	no	one
local one, yes, zero = 1, true, 0
print(one == yes, yes == 1, zero == false, zero and "true", "" and "true")  --> false	false	false	true	true
print(pcall(function() return yes + 1 end) == false, pcall(function() return yes < 2 end) == false)  --> true	true
