-- Recursion, several results, varargs and tail calls.
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local function divide(a, b)
  return a // b, a % b
end

local function gcd(a, b)
  if b == 0 then return a end
  return gcd(b, a % b)
end

local function largest(...)
  local best = 0
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    if value > best then best = value end
  end
  return best
end

local total = fib(29)
for i = 1, 100000 do
  local quotient, rest = divide(i, 7)
  total = total + gcd(i, 360) + largest(quotient, rest, 5)
end
print(total)
