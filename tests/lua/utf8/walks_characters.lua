-- lua: 5.3+
local text = "a\u{E9}\u{4E2D}"
print(utf8.len(text), #text, (utf8.offset(text, -1))) --> 3	6	4
print(utf8.codepoint(text, 1, -1)) --> 97	233	20013
print(select(2, text:gsub(utf8.charpattern, ""))) --> 3
print(utf8.len("ab\xff")) --> nil	3
