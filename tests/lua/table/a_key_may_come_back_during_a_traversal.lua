local t, count = {1, 2, 3, a = 1, b = 2, c = 3}, 0
local k, v = next(t)
while k ~= nil do
  t[k] = nil
  t[k] = v
  count = count + 1
  k, v = next(t, k)
end
print(count) --> 6
