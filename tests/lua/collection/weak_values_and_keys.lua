local values, keys = setmetatable({}, { __mode = "v" }), setmetatable({}, { __mode = "k" })
local kept = {}
local function fill() values[1], values.kept, values.text, keys[{}], keys[kept] = {}, kept, "text", 1, 2 end
fill()
collectgarbage()
print(values[1], values.kept == kept, values.text, next(keys) == kept, next(keys, kept))  --> nil	true	text	true	nil
