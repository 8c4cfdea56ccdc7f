local total = 0
function update(frame)
  total = total + frame
  host.say("frame " .. frame)
  print(total, host.shell "exit 0")
  assert(frame < 3, "too many frames")
  return true
end
