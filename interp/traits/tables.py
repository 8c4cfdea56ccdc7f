"""How the versions differ in the table, math and bit32 libraries."""

from interp.traits import Trait, Traits, between, only, only_jit, since, until


class TableTraits(Traits):
    # Tables
    stores_sizes = only("5.0")  # in the field n, or beside the table
    has_foreach = until("5.1")  # with foreachi and getn
    has_setn = until("5.1", jit=False)
    has_maxn = between("5.1", "5.2")
    has_pack = since("5.2")  # with unpack
    has_move = since("5.3", jit=True)
    has_create = since("5.5")
    uses_metamethods = since("5.3")  # __index and __newindex
    visitors_can_yield = only_jit()  # those of foreach and foreachi
    checks_positions = since("5.2")
    conversion_to_int_saturates = only_jit()  # at INT_MIN, on either side
    remove_blames_argument = Trait({"5.0": 1, "5.4": 2})
    unpacks_any_value = between("5.3", "5.4")
    accepts_strings = since("5.5")
    unpack_limit = Trait({"5.0": 2048, "5.1": 8000, "5.2": 999_990})
    # How far a scan of `sort` goes past its range before it blames the order function. None stops it sooner.
    sort_overrun: Trait[int | None] = Trait({"5.0": 1, "5.2": 0, "5.3": None, "jit": 0})

    # Math
    has_huge = since("5.1")  # with fmod and modf
    has_mod = until("5.1", jit=False)
    has_hyperbolics = between("5.1", "5.4")
    has_pow = until("5.4")  # with atan2 and log10
    log_takes_base = since("5.2", jit=True)
    log_knows_base_two = since("5.3")
    log_is_by_base_two = only_jit()
    extremes_prefer_the_later = only_jit()  # of two that are equal or unordered
    atan_takes_two = since("5.3")
    checks_base_first = since("5.2", jit=True)  # of the arguments of pow and ldexp
    ldexp_takes_any_float = only_jit()
    degrees_by_division = until("5.2", jit=False)
    extremes_compare_any_values = since("5.3")
    random_kind = Trait(
        {"5.0": "rand", "5.2": "rand with floats", "5.3": "random", "5.4": "xoshiro", "jit": "tausworthe"}
    )
    has_bit32 = between("5.2", "5.3")
