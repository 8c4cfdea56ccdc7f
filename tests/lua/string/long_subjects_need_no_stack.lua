local nested = ("("):rep(50000) .. (")"):rep(50000)
print(#nested:match("%b()")) --> 100000
print(#nested:match("^(.-)%)$")) --> 99999
print(select(2, nested:gsub("%(", ""))) --> 50000
