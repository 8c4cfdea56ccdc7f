-- lua: 5.0+
print(string.find("key = value", "(%w+) = ()")) --> 1	6	key	7
print(string.find("a.b", ".", 1, true)) --> 2	2
print(string.find("f(a(b)c) d", "%b()")) --> 2	8
print(string.find("one two", "%f[%w]%w+", 2)) --> 5	7
print(string.find("abc", "d")) --> nil
