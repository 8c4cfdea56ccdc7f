local t = { "a" }
t[3] = "c"
table.insert(t, 2, "b")
print(table.concat(t, "", 1, 3))       --> abc
