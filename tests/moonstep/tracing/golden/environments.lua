#!/usr/bin/env lua5.1
local box = {}
local function set()
  x = 1
end
set()
setfenv(set, box)
set()
