-- Prints what each function of api.c gives.
local api = require "api"
local unpack = table.unpack or unpack
local function show(label, ...)
  local parts = {...}
  for i = 1, select("#", ...) do parts[i] = tostring(parts[i]):gsub("0x%x+", "ADDRESS"):gsub("builtin#%d+", "ADDRESS") end
  print(label, table.concat(parts, " | "))
end
local function try(label, f, ...)
  local arguments, count = {...}, select("#", ...)
  show(label, pcall(function() local results = {f(unpack(arguments, 1, count))} return unpack(results) end))
end

show("shuffle", api.shuffle("a", "b", "c"))
show("describe", api.describe())
for _, value in ipairs{false, 3, -2.5, 2^53, "0x10", "1e1", "a\0b", {1, 2}, print, show, api.light(5), coroutine.create(show)} do
  show("describe", api.describe(value))
end
show("strings", api.strings())
show("operate", api.operate(7, 2))
local overloaded = {}
for event in ("add sub mul mod pow div idiv band bor bxor shl shr unm bnot concat eq lt le"):gmatch("%S+") do
  overloaded["__" .. event] = function() return event end
end
show("operate", api.operate(setmetatable({}, overloaded), setmetatable({}, overloaded)))
try("operate", api.operate, {}, 1)
show("tables", api.tables({}))
show("tables", api.tables(setmetatable({}, {
  __index = function(_, key) return "index " .. tostring(key) end,
  __newindex = function(_, key, value) show("newindex", key, value) end,
  __len = function() return 11 end,
})))
try("tables", api.tables, 5)
for _, t in ipairs{{}, {1, 2, 3}, {1, nil, 3}, {[10] = 1, [20] = 2, [0] = 3, [true] = 4, [1.5] = 5}} do
  show("keys", unpack(api.keys(t)))
  show("cleared", #api.keys(t, true), next(t))
end
local record, seen = {a = 1, b = 2, c = 3, 4}, 0
for key in api.next, record do record[key], seen = nil, seen + 1 end
show("next", seen, #api.keys({a = 1, b = 2, c = 3}, true))
try("next", api.next, {a = 1}, "stranger")
show("references", api.references())

local finalized = {}
function on_finalize(n) finalized[#finalized + 1] = n end
local box = api.box(1)
show("box", type(box), box, api.attach(box, {}))
try("box", api.box_value, io.stdout)
try("box", api.box_value, api.light(1))
for i = 2, 4 do api.box(i) end
show("collect", api.collect())
collectgarbage()
show("finalized", unpack(finalized))
show("light", api.light(8) == api.light(8), api.light(8) == api.light(9), ({[api.light(8)] = "found"})[api.light(8)])

local count = api.counter(10)
show("counter", count(), count())
show("again", api.again(api.light) == api.light, api.again(string.rep)("ab", 2))
local x, y = 1, 2
local function first() return x end
local function second() return y end
show("upvalues", api.upvalues(first, second))
show("upvalues", first(), second())

try("check", api.check, {}, "2", 3, 4)
try("check", api.check, {}, 2, 3, "4", "one", 60, 70, 80)
for _, arguments in ipairs{{}, {1}, {{}, "x"}, {{}, 2.5, 1, 1}, {{}, 1, {}}, {{}, 1, 1, true}, {{}, 1, 1, 1, "three"}} do
  try("check", api.check, unpack(arguments))
end
for kind = 1, 4 do try("fail", api.fail, kind) end
show("fail", select(2, pcall(api.fail, 5, box)) == box)
try("method", function() local object = {fail = api.fail} object:fail() end)
show("call", api.call(function(...) return select("#", ...), ... end, 1, nil))
try("call", api.call, api.call, error, "through two")
try("call", api.call, 5)
show("pcall", api.pcall(nil, math.max, 1, 2))
show("pcall", api.pcall(nil, error, "plain"))
show("pcall", api.pcall(function(message) return "handled " .. message end, api.fail, 1))
local function deep() return api.call(deep) end
if not jit then show("deep", (select(2, pcall(deep)):match("stack overflow"))) end

local function in_coroutine(label, f, ...)
  local thread = coroutine.create(function(...) return f(...) end)
  show(label, coroutine.resume(thread, ...))
  while coroutine.status(thread) == "suspended" do show(label, coroutine.resume(thread, "back", "again")) end
end
in_coroutine("yield", api.yield, "kept", 1, 2)
in_coroutine("boundary", api.call, coroutine.yield)
try("outside", api.yield, 1)
if api.yieldk then
  in_coroutine("yieldk", api.yieldk, "kept", "given")
  in_coroutine("callk", api.callk, function() return coroutine.yield("inside") end)
  in_coroutine("callk", api.callk, function() return "at once" end)
  in_coroutine("pcallk", api.pcallk, function() coroutine.yield() error("late", 0) end)
  in_coroutine("pcallk", api.pcallk, function() error("early", 0) end)
  in_coroutine("pcallk", api.pcallk, function() return api.callk(coroutine.yield) end)
  show("pcallk", api.pcallk(function() error("on the main thread", 0) end))
end
show("drive", api.drive(function(n) return api.yield(0, coroutine.yield(n + 1) + 1) .. " done" end))
show("drive", api.drive(function(n) coroutine.yield(n) error("fails", 0) end))
show("thread_of", coroutine.resume(api.thread_of(function(n) return n * 2 end), 21))
local mixed = coroutine.create(function(a) return coroutine.yield(coroutine.yield(a + 1) + 1) + 1 end)
show("mixed", api.resume(mixed, 1))
show("mixed", coroutine.resume(mixed, 10))
show("mixed", api.resume(mixed, 20))
show("mixed", (api.resume(mixed, 30)))
local spare = api.thread_of(nil)
show("call_on", api.call_on(spare, function() return coroutine.running() == spare end))
show("call_on", api.call_on(spare, function() error("elsewhere", 0) end))
local reader = coroutine.wrap(function(address) while true do address = coroutine.yield(address and api.read_lent(address)) end end)
reader()
show("lend", api.lend(reader))

if api.close_slots then
  local function closable(name) return setmetatable({}, {__close = function(_, why) show("closes", name, why) end}) end
  show("slots", api.close_slots(function() show("body") return 1 end, closable "a", closable "b", closable "c"))
  try("slots", api.close_slots, function() error("why", 0) end, closable "a", false, closable "c")
  try("slots", api.close_slots, print, 5, nil, nil)
  show("warnings", api.warnings(function() warn("c") end))
end

for _, size in ipairs{1, 100, 9000} do
  local text, top = api["repeat"](("x"):rep(size), 200)
  show("repeat", #text, text:gsub("x+", "x"):gsub("z+", "z"):sub(-40), top)
end
for _, source in ipairs{"return 1", "x = = 1", "return !"} do show("load", pcall(api.load, source)) end
local status, bytes = api.dump(function() return "dumped" end)
show("dump", status, (loadstring or load)(bytes)(), _VERSION < "Lua 5.5" and api.dump(print))

local function inspected(parameter)
  show("inspect", api.inspect())
  return parameter, x
end
show("inspect", inspected("old"))
local events = {}
function on_event(event) events[#events + 1] = event end
local function hooked()
  local n = #events
  return n
end
if not jit then
  api.hook(7)
  hooked()
  api.hook(0)
  show("hook", unpack(events))
end
show("hook", api.hook(4))
show("hook", debug.gethook())
api.hook(0)
if not jit then
  local busy, turns = coroutine.create(function() for _ = 1, 1000 do end end), 0
  show("hook", api.hook(8, busy))
  while coroutine.status(busy) == "suspended" do turns = turns + 1 assert(coroutine.resume(busy)) end
  show("hook", turns > 5)
end

local file = io.tmpfile()
file:write("one ")
api.write_to(file, "two ")
file:write("three\n42 four")
file:seek("set")
show("file", file:read(2), api.read_from(file), file:read("*l"), file:read("*n"), api.read_from(file), file:read("*a"), file:close())
if api.new_file then
  file = api.new_file()
  file:write("made by C\nrest")
  show("file", io.type(file), file:seek("set", 5), file:read("*l"), file:close(), io.type(file))
end
io.write("from Lua, ")
api.write_to(io.stdout, "from C, ")
api.say("from printf")
if api.results then show("results", api.results()) end

show("state", api.in_new_state("return ('%d'):format(#package.path > 0 and 1) .. tostring(from_c)"))
show("state", api.in_new_state("return print", 0))
show("state", api.in_new_state("return type(print) .. type(string) .. type(coroutine) .. type(io)", 1))
show("state", api.in_new_state("return type(table) .. require('table').concat{('a'):rep(2), io.type(io.stdin)}", 99))
show("state", api.in_new_state("error('inside')"))
show("environment", api.environment())
show("registered", a and type(a.b.nothing), a and package.loaded["a.b"] == a.b)
show("popped", api.use_after_pop())

show("root", (require "api.part"))
show("root", (select(2, pcall(require, "api.absent")):match("no module '.-' in file")))
local path = package.cpath:match("[^;]*"):gsub("?", "api")
show("loadlib", package.loadlib(path, "luaopen_api_part")("direct"))
show("loadlib", select(3, package.loadlib(path, "absent")), package.loadlib("./absent.so", "f"))
show("loadlib", (package.loadlib(path, "*")))
function on_finalize(n) print("at the end", n) end
