-- first match in a 0-based table with explicit keys
local t = {[0]="a", [1]="b", [2]="a"}
for k, v in pairs(t) do if v == "a" then print(k) break end end --> 0
