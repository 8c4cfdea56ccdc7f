host.rest(0.001)
print("another state", {})
