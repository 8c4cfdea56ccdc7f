local seen = {}
debug.sethook(function(_, line) seen[#seen + 1] = line end, "l")
for i = 1, 2 do
  local _ = i
end
debug.sethook()
print(table.concat(seen, " "))  --> 3 4 3 4 3 6
