-- markdown.lua turns 60 KB of text into HTML.
unpack, loadstring = table.unpack, load
function getfenv() return _G end
function setfenv() end
local markdown = require("markdown")
markdown = type(markdown) == "function" and markdown or _G.markdown

local section = [[
## Part %d

A shop sells *tea*, **milk** and `sugar` to [its customers](http://localhost/%d "Title"), who pay
in cash or by card & get a <em>receipt</em>. See [the notes][notes] for more.

- The first item, with _stress_
- The second, which has
  two lines
    1. and a list
    2. inside it

> A quotation that goes on
> for %d lines.

    local code = "indented"
    print(code < %d)

]]
local parts = {}
for i = 1, 150 do parts[i] = section:format(i, i, i, i) end
local html = markdown(table.concat(parts) .. "[notes]: http://localhost/notes\n")
print(#html, select(2, html:gsub("<li>", "")))
