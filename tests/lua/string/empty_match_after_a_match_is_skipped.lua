-- lua: 5.3+
print(string.gsub("ab c", "%a*", "-")) --> - -	2
