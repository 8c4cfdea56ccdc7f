"""How the versions differ in where a table keeps its keys. `interp.runtime.layout` explains the terms."""

from collections.abc import Callable

from interp.traits import Trait, Traits, only, only_jit, since, until


class LayoutTraits(Traits):
    number_hash = Trait(
        {
            "5.0": "words of the successor",
            "5.1": "words",
            "5.2": "magnitude",
            "5.3": "low bits",
            "5.4": "remainder",
            "jit": "rotations",
        }
    )
    hashes_strings_repeatably = until("5.1", jit=False)
    nil_makes_a_key = until("5.3")  # assigning nil to a missing key takes a node
    loops_keep_their_position = only_jit()  # rather than look for the last key

    # Resizing
    keeps_a_spare_node = only("5.0")  # it resizes as the last node is taken, and not when one more is needed
    array_holds_zero = only_jit()
    least_nodes = Trait({"5.0": 1, "jit": 2})  # of a hash part that has any
    least_array = Trait({"5.0": 1, "jit": 2})
    is_dense: Trait[Callable[[int, int], bool]] = Trait(  # whether this many keys earn an array of this size
        {
            "5.0": lambda keys, size: keys > 0 and keys >= size // 2,
            "5.1": lambda keys, size: 2 * keys > size,
            "5.5": lambda keys, size: 3 * keys >= size,
            "jit": lambda keys, size: 4 * keys > size,
        }
    )
    resizes_array_only_for_indexes = since("5.5")
    grows_after_removals = since("5.5")
    reinserts_upwards = since("5.4", jit=True)

    # Constructors
    size_bits: Trait[int | None] = Trait(
        {"5.0": 3, "5.1": 4, "5.4": None, "jit": None}
    )  # that the number of items keeps
    widens_for_open_lists = since("5.1")
    copies_templates = only_jit()  # which hold the constant fields

    # Borders
    border_search = Trait({"5.0": "from the end", "5.4": "from the limit", "5.5": "near the last"})
    remembers_length = since("5.4")  # as a hint for the next search
    access_moves_hint = only("5.4")
    largest_probe = Trait({"5.0": (1 << 31) - 3, "5.3": (1 << 63) - 1})
