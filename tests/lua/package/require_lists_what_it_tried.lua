package.path, package.cpath = "none/?.lua", "none/?.c"
print((select(2, pcall(require, "a")):gsub("\n\t", "|")))
--> module 'a' not found:|no field package.preload['a']|no file 'none/a.lua'|no file 'none/a.c'
