-- Counting, grouping and removing, with string keys and scattered integer keys.
local names = {}
for i = 1, 5000 do names[i] = "key" .. i * 7919 % 10007 end

local total = 0
for round = 1, 50 do
  local counts, groups = {}, {}
  for i, name in ipairs(names) do
    counts[name] = (counts[name] or 0) + i % 5
    local bucket = (i * round) % 997 * 1000
    local group = groups[bucket]
    if not group then
      group = {}
      groups[bucket] = group
    end
    table.insert(group, name)
  end
  for name, count in pairs(counts) do
    if count == 0 then counts[name] = nil else total = total + count end
  end
  for _, group in pairs(groups) do total = total + #group end
  for _ in pairs(counts) do total = total + 1 end
end
print(total)
