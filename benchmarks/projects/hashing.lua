-- SHA-512, FNV-1a and SplitMix64, whose 64-bit sums and products wrap all the time.
local function primes(count)
  local found, n = {}, 2
  while #found < count do
    local is_prime = true
    for _, p in ipairs(found) do is_prime = is_prime and n % p ~= 0 end
    found[#found + 1] = is_prime and n or nil
    n = n + 1
  end
  return found
end

local function splitmix(state)
  state = state + 0x9E3779B97F4A7C15
  local z = (state ~ state >> 30) * 0xBF58476D1CE4E5B9
  z = (z ~ z >> 27) * 0x94D049BB133111EB
  return z ~ z >> 31, state
end

-- The rounds are SHA-512's. The constants are not, which changes no cost.
local K, START = {}, {}
for i, p in ipairs(primes(80)) do K[i] = splitmix(p) end
for i = 1, 8 do START[i] = splitmix(-i) end

local function compress(H, text, at)
  local W = { string.unpack(">i8i8i8i8i8i8i8i8i8i8i8i8i8i8i8i8", text, at) }
  for j = 17, 80 do
    local x, y = W[j - 15], W[j - 2]
    W[j] = (x >> 1 ~ x << 63 ~ x >> 8 ~ x << 56 ~ x >> 7) + (y >> 19 ~ y << 45 ~ y >> 61 ~ y << 3 ~ y >> 6) + W[j - 7] + W[j - 16]
  end
  local a, b, c, d, e, f, g, h = table.unpack(H)
  for j = 1, 80 do
    local t = (e >> 14 ~ e << 50 ~ e >> 18 ~ e << 46 ~ e >> 41 ~ e << 23) + (g ~ e & (f ~ g)) + h + K[j] + W[j]
    h, g, f, e = g, f, e, t + d
    d, c, b, a = c, b, a, t + ((a ~ c) & b ~ a & c) + (a >> 28 ~ a << 36 ~ a >> 34 ~ a << 30 ~ a >> 39 ~ a << 25)
  end
  for i, word in ipairs({ a, b, c, d, e, f, g, h }) do H[i] = H[i] + word end
end

local function digest(text)
  text = text .. "\128" .. ("\0"):rep((111 - #text) % 128) .. string.pack(">i8i8", 0, 8 * #text)
  local H = { table.unpack(START) }
  for at = 1, #text, 128 do compress(H, text, at) end
  return ("%016x"):rep(8):format(table.unpack(H))
end

local function fnv(text)
  local hash = 0xCBF29CE484222325
  for i = 1, #text do hash = (hash ~ text:byte(i)) * 0x100000001B3 end
  return hash
end

local words, state = {}, 1
for i = 1, 40000 do
  local word
  word, state = splitmix(state)
  words[i] = string.pack("<i8", word)
end
local text = table.concat(words)
print(digest(text), fnv(text))
