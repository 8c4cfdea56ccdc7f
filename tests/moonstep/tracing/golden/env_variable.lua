local box = {}
local function set(_ENV)
  x = 1
end
set(box)
do
  local _ENV = box
  x = 2
end
_ENV = box
x = 3
