export interface Cart {
  total: number; //@type
  count: number;
}

export function add(cart: Cart, price: number): void {
  const position = cart.count++; //@count
  //@comment
  const cost = position > 0 ? price - 1 : price; //@cost
  if (cost > 15) { //@if
    cart.total += 1; //@fee
  }
  cart.total += cost; //@total
} //@end
