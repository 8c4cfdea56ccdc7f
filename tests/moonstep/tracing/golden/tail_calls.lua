local function finish(n)
  return tostring(n)
end
local function down(n)
  if n == 0 then return finish(n) end
  return down(n - 1)
end
print(down(2))
