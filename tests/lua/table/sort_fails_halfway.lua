local t, calls = { 5, 4, 3, 2, 1 }, 0
print(pcall(table.sort, t, function(a, b)
  calls = calls + 1
  if calls == 2 then error("enough", 0) end
  return a < b
end))                                  --> false	enough
print(table.concat(t, " "))            --> 1 4 3 2 5
