import { add, Cart } from "./cart";

declare function print(this: void, ...values: unknown[]): void;

const cart: Cart = { total: 0, count: 0 };

for (const price of [10, 20]) { //@loop
  add(cart, price); //@call
}
print(cart.total); //@print
