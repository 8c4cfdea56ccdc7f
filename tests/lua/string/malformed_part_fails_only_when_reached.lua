print(pcall(string.find, "b", "a[")) --> true	nil
print(pcall(string.find, "a", "a[")) --> false	malformed pattern (missing ']')
print(pcall(string.gsub, "a", "(a", "x")) --> true	x	1
print(pcall(string.match, "a", "(a")) --> false	unfinished capture
