local lpeg, re = require "lpeg", require "re"
local P, R, S, V, C, Ct, Cs, Cmt = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Ct, lpeg.Cs, lpeg.Cmt
local function fold(parts)
  local value = parts[1]
  for i = 2, #parts, 2 do value = parts[i] == "+" and value + parts[i + 1] or value * parts[i + 1] end
  return value
end
local sum = P{
  Ct(V "product" * (C "+" * V "product")^0) / fold,
  product = Ct(V "atom" * (C "*" * V "atom")^0) / fold,
  atom = R "09"^1 / tonumber + "(" * V(1) * ")",
}
print(sum:match "2*(3+4)*5+1", lpeg.type(sum))
print(#Cs((S "aeiou" / string.upper + 1)^0):match(("moonstep "):rep(5000)), re.gsub("hello world", "[aeiou]", "."))
print(Cmt(C(R "az"^1), function(_, at, word) return #word == 3 and at, word:reverse() end):match "abc")
print(pcall(P, {V "missing"}))
print(pcall(lpeg.match, P(function() error("from a capture", 0) end), "x"))
