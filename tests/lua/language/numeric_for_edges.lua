-- lua: 5.4+
local function values(a, b, c)
  local seen = {}
  for i = a, b, c do seen[#seen + 1] = i end
  return table.concat(seen, " ")
end
print(values(math.maxinteger - 1, math.huge, 1), values(1, 2.5, 1), values(1, 2, 0.5), values(3, 1, -1))
print(values(1, 0, 1), values(1.0, 3, 1), values(1, 0 / 0, 1))
print(pcall(values, 1, 2, 0))
print(pcall(values, 1, {}, 1))
--> 9223372036854775806 9223372036854775807	1 2	1.0 1.5 2.0	3 2 1
--> 	1.0 2.0 3.0	
--> false	numeric_for_edges.lua:4: 'for' step is zero
--> false	numeric_for_edges.lua:4: bad 'for' limit (number expected, got table)
