-- A line hook counts what dkjson and Penlight run, as a coverage tool does.
local hits = {}
debug.sethook(function(_, line)
  local source = debug.getinfo(2, "S").source
  local counts = hits[source]
  if not counts then
    counts = {}
    hits[source] = counts
  end
  counts[line] = (counts[line] or 0) + 1
end, "l")

local json, pretty, tablex = require("dkjson"), require("pl.pretty"), require("pl.tablex")
local same = 0
for i = 1, 150 do
  local record = { i, "user " .. i, { i * 0.5, i % 3 == 0, { "red", "green\n" } }, { name = "x" } }
  local copy = pretty.read((pretty.write((json.decode(json.encode(record))))))
  same = same + (tablex.deepcompare(record, copy) and 1 or 0)
end
debug.sethook()

local lines = 0
for source, counts in pairs(hits) do
  if source:find("dkjson") then lines = lines + tablex.size(counts) end
end
print(same, lines // 10)
