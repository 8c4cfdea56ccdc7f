-- A plug-in for host.py, which supplies price_of(product). Amounts are in cents.
local plugin = {}

-- Every third item is free. Failing that, ten per cent comes off a pair.
function plugin.discount(product, count)
  local price = price_of(product)
  local free = count // 3
  if free > 0 then
    return free * price
  end
  return count == 2 and count * price // 10 or 0
end

return plugin
