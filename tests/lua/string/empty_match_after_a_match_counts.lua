-- lua: 5.0 5.1 5.2
print(string.gsub("ab c", "%a*", "-")) --> -- --	4
