-- lua: 5.2+
local log = ""
for i = 1, 3 do
  for j = 1, 3 do
    if j == 2 then goto continue end
    if i == 3 then goto done end
    log = log .. i .. j .. " "
    ::continue::
  end
end
::done::
local n = 0
::again::
n = n + 1
if n < 3 then goto again end
print(log .. n)  --> 11 13 21 23 3
