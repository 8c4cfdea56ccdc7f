-- lua: 5.3+
print(math.floor(-3.5), math.ceil(3.5), math.floor(1e100))  --> -4	4	1e+100
print(math.abs(math.mininteger) == math.mininteger)         --> true
print(math.fmod(-7, 2), math.fmod(7, -2.0))                 --> -1	1.0
