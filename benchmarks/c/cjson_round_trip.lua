-- cjson decodes about 1 MB of records and encodes them again, ten times.
local cjson = require "cjson"
local record = '{"id":%d,"name":"user %d","score":%d.5,"active":true,"tags":["red","green\\n","blue"],'
  .. '"address":{"street":"%d Long Road","position":[12,-0.25]}}'
local records = {}
for i = 1, 6500 do records[i] = record:format(i, i, i, i) end
local text, size = "[" .. table.concat(records, ",") .. "]", 0
for _ = 1, 10 do size = size + #cjson.encode(cjson.decode(text)) end
print(#text, size)
