print((loadstring or load)(string.dump(function(n) return n * 2 end))(21)) --> 42
