describe("a cart", function()
  it("adds its prices", function()
    local prices = {10, 20}
    local total = prices[1] + prices[2]
    assert.are.equal(31, total)
  end)
end)
