"""How the versions differ in values, operators and calls."""

from interp.traits import Trait, Traits, since, until


class CoreTraits(Traits):
    release = Trait(
        {"5.0": "5.0.3", "5.1": "5.1.5", "5.2": "5.2.4", "5.3": "5.3.6", "5.4": "5.4.8", "5.5": "5.5.1"}
    )
    has_integers = since("5.3")
    has_function_environments = until("5.1")  # otherwise globals are fields of _ENV
    open_quote = Trait({"5.0": "`", "5.1": "'"})
