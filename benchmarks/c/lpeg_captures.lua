-- LPeg parses 1 MB of CSV into tables, converting one field of each line by a Lua function, ten times.
local lpeg = require "lpeg"
local P, S, R, C, Cs, Ct = lpeg.P, lpeg.S, lpeg.R, lpeg.C, lpeg.Cs, lpeg.Ct
local field = '"' * Cs((P(1) - '"' + P '""' / '"')^0) * '"' + C((1 - S ',\n"')^0)
local line = Ct(R "09"^1 / function(digits) return digits + 1 end * ("," * field)^0) * "\n"
local text, count = ('1234,some name,"a ""quoted"" word",3.25,last field\n'):rep(20000), 0
for _ = 1, 10 do count = count + #Ct(line^0):match(text) end
print(#text, count)
