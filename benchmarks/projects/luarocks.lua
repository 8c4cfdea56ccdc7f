-- LuaRocks checks a rockspec: a short run that mostly loads code.
local file = assert(io.open("shop-1.0-1.rockspec", "w"))
file:write([[
package = "shop"
version = "1.0-1"
source = { url = "file://shop.tar.gz" }
description = { summary = "A shop", license = "MIT" }
dependencies = { "lua >= 5.1, < 5.5", "penlight ~> 1.13", "dkjson" }
build = { type = "builtin", modules = { shop = "shop.lua", ["shop.till"] = "shop/till.lua" } }
]])
file:close()
arg = { [0] = "luarocks", "--lua-version=5.4", "lint", "shop-1.0-1.rockspec" }
assert(loadfile("/usr/bin/luarocks"))(table.unpack(arg))
print("linted")
