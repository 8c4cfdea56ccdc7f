"""A program whose fault lies long before its crash."""

LATE_CRASH = """\
local config = { limit = 10 }                 --@first
local function tidy(t) t.limit = nil end      --@tidy
local total = 0
for i = 1, 300000 do
  total = total + i % 7                       --@add
  if i == 1234 then tidy(config) end
end
local shown = total                           --@shown
print(shown + config.limit)                   --@crash
"""
# A condition that is tested on every pass, and never holds, makes a search outlast any test.
SLOW_CONDITION = "(function() for _ = 1, 100 do end end)()"
