local lxp = require "lxp"
local parser = lxp.new{
  StartElement = function(p, name, attributes) print("<", name, attributes.id, p:pos()) end,
  CharacterData = function(_, text) print("text", text) end,
  EndElement = function(_, name) if name == "bad" then error("refused", 0) end end,
}
print(parser:parse '<a id="1">x &amp; y<b' and true, pcall(parser.parse, parser, "/><bad/>"))
print(lxp.new{}:parse "<a><b></a>")
print(require("lxp.lom").parse("<r><i>1</i><i>2</i></r>")[2][1])
