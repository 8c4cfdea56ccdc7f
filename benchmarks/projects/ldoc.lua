-- LDoc documents six modules of Penlight, and one page is printed.
local pl = "/usr/share/lua/5.4/pl/"
arg = { [0] = "/usr/bin/ldoc", "-q", "--dir", "out", "-f", "markdown", "--date", "today", "--testing", "source" }
local lfs = require("lfs")
lfs.mkdir("source")
for name in ("stringx tablex List utils path Date"):gmatch("%S+") do
  local from, to = assert(io.open(pl .. name .. ".lua")), assert(io.open("source/" .. name .. ".lua", "w"))
  to:write(from:read("a"))
  from:close()
  to:close()
end
dofile(arg[0])
print(#assert(io.open("out/modules/pl.tablex.html")):read("a") // 1000)
