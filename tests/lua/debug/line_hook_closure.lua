local seen = {} debug.sethook(function(_, n) seen[#seen + 1] = n end, "l")
type({
  f = function()
  end,
})
debug.sethook() print(table.concat(seen, " "))  --> 2 4 2 6
