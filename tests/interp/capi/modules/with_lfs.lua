local lfs = require "lfs"
print(lfs._VERSION, lfs.mkdir "made", lfs.mkdir "made")
local file = assert(io.open("made/a", "w+"))
file:write "hello"
print(lfs.lock(file, "w"), lfs.unlock(file), file:seek "set", file:read "*a", file:close(), pcall(lfs.lock, file, "w"))
local names = {}
for name in lfs.dir "made" do names[#names + 1] = name end
table.sort(names)
print(table.concat(names, " "), lfs.attributes("made/a").size, pcall(lfs.dir, "absent"))
print(os.remove "made/a", lfs.rmdir "made")
