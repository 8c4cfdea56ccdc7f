print(load(function() return "} " end, "=endless")) --> nil	endless:1: unexpected symbol near '}'
