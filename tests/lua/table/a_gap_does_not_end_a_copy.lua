local src, t = {"a", nil, "c", "d", "e"}, {}
for i = 1, 5 do t[i] = src[i] end
print(#t, (table.unpack or unpack)(t)) --> 5	a	nil	c	d	e
