local cjson = require "cjson"
local value = cjson.decode '{"list": [1, 2.5, null, "\\u00e9", {"deep": [true]}], "empty": {}}'
print(value.list[3] == cjson.null, #value.list, cjson.encode(value.list), cjson.encode(value.empty))
print(cjson.encode{[1] = "a", [3] = "c"}, cjson.null, pcall(cjson.encode, {[1000] = 1}))
print(pcall(cjson.decode, "[1,"))
print(require("cjson.safe").encode(print))
local own = cjson.new()
own.encode_number_precision(3)
print(own.encode(math.pi), cjson.encode(math.pi))
