-- lua: 5.4+
local nan, passes = 0 / 0, ""
for _ = 1.0, nan do passes = passes .. "a" end
for _ = nan, 1 do passes = passes .. "b" end
for _ = 1, nan do passes = passes .. "c" end
for _ = 1, nan, -1 do passes = passes .. "d" break end
print(passes)  --> abd
