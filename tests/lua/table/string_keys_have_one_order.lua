-- lua: 5.1 -jit
for k in pairs{name = 1, city = 2, age = 3} do print(k) end
--> age
--> name
--> city
