-- luacheck's own command checks Penlight's source.
arg = { [0] = "luacheck", "--no-config", "--no-color", "--formatter", "plain", "--codes", "/usr/share/lua/5.4/pl" }
require("luacheck.main")
