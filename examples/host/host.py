"""A checkout whose discounts come from a Lua plug-in. `python host.py [--listen PORT]`"""

import sys
from argparse import ArgumentParser
from pathlib import Path

from moonstep import Lua

PRICES = {"tea": 450, "mug": 1200, "honey": 725}  # in cents
BASKET = [("tea", 3), ("mug", 1), ("honey", 2)]


def price_of(product):
    price = PRICES[product]
    return price


def setup(lua):
    """All that a plug-in may use. `moonstep run --setup host.py` calls this too."""
    lua.globals()["price_of"] = price_of


def print_receipt(plugin):
    total = 0
    for product, count in BASKET:
        cost = PRICES[product] * count
        discount = plugin["discount"](product, count)
        print(f"{count} x {product:<6}{cost / 100:6.2f}  less {discount / 100:.2f}")
        total += cost - discount
    print(f"{'total':<10}{total / 100:6.2f}")


def main():
    parser = ArgumentParser(description="Prints a receipt.")
    parser.add_argument("--listen", type=int, metavar="PORT", help="first wait for a Lua debugger")
    port = parser.parse_args().listen

    with Lua(version="5.4") as lua:
        setup(lua)
        if port is not None:
            host, port = lua.listen(port)
            print(f"waiting for a Lua debugger on {host}:{port}", file=sys.stderr, flush=True)
            lua.wait_for_client()
        print_receipt(lua.execute_file(Path(__file__).with_name("discounts.lua")))


if __name__ == "__main__":
    main()
