local t, calls = { 9, 8, 7, 6, 5, 4, 3, 2, 1 }, 0
print(pcall(table.sort, t, function(a, b)
  calls = calls + 1
  if calls == 4 then for i = 9, 1, -1 do t[i] = nil end end
  if not (a and b) then error("a hole", 0) end
  return a < b
end))                                  --> false	a hole
