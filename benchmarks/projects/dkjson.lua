-- dkjson encodes about 1 MB of records and decodes them again.
local json = require("dkjson")

local records = {}
for i = 1, 6000 do
  records[i] = {
    id = i,
    name = "user " .. i,
    score = i * 0.37,
    active = i % 3 == 0,
    tags = { "red", "green\n", 'say "' .. i .. '"' },
    address = { street = i .. " Long Road", position = { i % 90, -i / 100 } },
  }
end
local text = json.encode(records)
local copy = json.decode(text)
print(#text, #copy, copy[77].address.street)
