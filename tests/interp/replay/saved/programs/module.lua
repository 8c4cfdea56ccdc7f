local lpeg, cjson, lfs = require "lpeg", require "cjson", require "lfs"
local number = lpeg.R "09" ^ 1 / tonumber
print(table.concat(lpeg.Ct(number * ("," * number) ^ 0):match "3,14,15", " "), lpeg.type(number))
print(pcall(lpeg.match, lpeg.P(1) / function() error "from Lua" end, "x"))
local order = cjson.decode '{"items": [1, 2.5, null], "paid": true}'
print(order.items[2], order.items[3] == cjson.null, cjson.encode { order.items }, pcall(cjson.decode, "{"))
print(lfs.mkdir "made", lfs.attributes("made").mode, lfs.dir "made" ~= nil)
number = nil
collectgarbage()
lfs.attributes()
