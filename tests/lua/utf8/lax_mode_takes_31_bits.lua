-- lua: 5.4+
local text = utf8.char(0x7FFFFFFF, 0xD800)
print(utf8.len(text)) --> nil	1
print(utf8.codepoint(text, 1, -1, true)) --> 2147483647	55296
