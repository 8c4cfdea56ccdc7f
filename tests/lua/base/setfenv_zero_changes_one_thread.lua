-- lua: 5.0 5.1
x = "main"
print(coroutine.wrap(function()
  setfenv(0, { x = "thread" })
  return loadstring("return x")()
end)()) --> thread
print(loadstring("return x")()) --> main
