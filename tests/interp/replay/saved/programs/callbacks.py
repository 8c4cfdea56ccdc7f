import random


def setup(lua):
    def each_price(visit):
        for name in ("tea", "mug"):
            visit(name, random.randrange(1000))

    def refuse():
        raise ValueError("not today")

    lua.globals()["each_price"] = each_price
    lua.globals()["refuse"] = refuse
    lua.globals()["shop"] = lua.table_from({"name": "corner", "hours": lua.table_from([9, 17])})
