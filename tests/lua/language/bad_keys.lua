print(pcall(function() local t = {} t[nil] = 1 end))  --> false	bad_keys.lua:1: table index is nil
print(pcall(function() local t = {} t[0 / 0] = 1 end))  --> false	bad_keys.lua:2: table index is NaN
print(pcall(function() return { [nil] = 1 } end))  --> false	bad_keys.lua:3: table index is nil
print(({})[nil], ({})[0 / 0])  --> nil	nil
