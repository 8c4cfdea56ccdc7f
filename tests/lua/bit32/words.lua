-- lua: 5.2 5.3
-- oracle: debian
print(bit32.bnot(0), bit32.band(-1, 0xF0))              --> 4294967295	240
print(bit32.arshift(0x80000000, 31), bit32.lrotate(0x80000001, 1))  --> 4294967295	3
print(bit32.extract(0xABCD, 4, 8), bit32.replace(0, 7, 1, 2))       --> 188	6
