-- While its iterator runs, a loop's own variables are not in scope.
local function iterator(_, last)
  local names = {}
  for index = 1, 12 do
    local name = debug.getlocal(2, index)
    if name and not name:find("^%(") then names[#names + 1] = name end
  end
  print(table.concat(names, " "))
  if not last then return 1 end
end
local function loop(before)
  for key in iterator do end
end
loop()
--> before
--> before
