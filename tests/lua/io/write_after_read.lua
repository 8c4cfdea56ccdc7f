local file = io.tmpfile()
file:write("abcdef")
file:seek("set")
print(file:read(2), file:seek())       --> ab	2
file:write("X")
file:seek("set")
print(file:read("*a"))                 --> abXdef
