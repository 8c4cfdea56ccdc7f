-- lua: 5.3+
local meta = {}
for name in ("add sub mul div mod pow idiv band bor bxor shl shr concat unm bnot len"):gmatch("%a+") do
  meta["__" .. name] = function() return name, "ignored" end
end
local v = setmetatable({}, meta)
print(v + 1, 1 - v, v * v, v / 0, v % 0, 2 ^ v, v // 0, -v, #v, 1 .. v)  --> add	sub	mul	div	mod	pow	idiv	unm	len	concat
print(v & 1, 1.5 | v, v ~ "x", v << 1, 1 >> v, ~v)  --> band	bor	bxor	shl	shr	bnot
