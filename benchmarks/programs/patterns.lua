-- Reading a log with find, match, gmatch and gsub.
local lines = {}
for i = 1, 2000 do
  lines[i] = ("2031-%02d-%02d  [%s] user=u%d path=/a/%x/index.html (took %d ms)  ")
    :format(i % 12 + 1, i % 28 + 1, i % 5 == 0 and "WARN" or "INFO", i % 91, i * 31, i % 400)
end

local total = 0
for _ = 1, 12 do
  for _, line in ipairs(lines) do
    local _, month, level = line:match("^(%d+)%-(%d+)%-%d+%s+%[(%u+)%]")
    total = total + tonumber(month) + #level + line:find("took", 1, true)
    for key, value in line:gmatch("(%w+)=(%S+)") do total = total + #key + #value end
    total = total + #line:gsub("%s+", " ") + #line:match("^%s*(.-)%s*$") + #line:match("%b()")
    total = total + #line:gsub("%d+", function(digits) return #digits end)
  end
end
print(total)
