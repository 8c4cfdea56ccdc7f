-- luacheck checks the source of Penlight. Debian installs both for 5.1, and they run on 5.4 as they are.
local folder = "/usr/share/lua/5.1/"
package.path = package.path .. ";" .. folder .. "?.lua;" .. folder .. "?/init.lua"
local luacheck = require("luacheck")

local sources = {}
for name in io.popen("ls " .. folder .. "pl/*.lua"):lines() do
  local file = assert(io.open(name, "rb"))
  sources[#sources + 1] = file:read("a")
  file:close()
end
local report = luacheck.check_strings(sources)
print(#sources, report.warnings, report.errors)
