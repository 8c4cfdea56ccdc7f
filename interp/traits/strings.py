"""How the versions differ in the string and utf8 libraries."""

from interp.traits import Trait, Traits, only, only_jit, since, until

_C_INT_MAX = (1 << 31) - 1


class StringTraits(Traits):
    # The library
    has_metatable = since("5.1")
    absent_functions = Trait[tuple[str, ...]](
        {
            "5.0": ("gmatch", "match", "reverse", "pack", "packsize", "unpack"),
            "5.1": ("pack", "packsize", "unpack"),
            "5.2": ("gfind", "pack", "packsize", "unpack"),
            "5.3": ("gfind",),
            "jit": ("gfind", "pack", "packsize", "unpack"),
        }
    )
    counts_are_c_ints = until("5.2")  # in `rep` and `char`, which keep the low 32 bits
    conversion_to_int_is_direct = only(
        "5.0", jit=True
    )  # not by way of a long, so what is too large becomes INT_MIN
    byte_takes_a_range = since("5.1")
    slice_limit = Trait({"5.0": 8000, "5.2": 1_000_000})  # of the values on a builtin's stack
    bad_char_reason = Trait({"5.0": "invalid value", "5.2": "value out of range"})
    rep_takes_a_separator = since("5.2", jit=True)
    size_limit = Trait({"5.0": (1 << 63) - 1, "5.3": _C_INT_MAX, "5.5": (1 << 63) - 1})  # "too large" beyond
    dump_strips = since("5.3", jit=True)
    dump_refuses_upvalues = only("5.0")
    dump_expects_lua_function = since("5.5")

    # Patterns
    patterns_end_at_zero = until("5.1")
    plain_patterns_end_at_zero = until("5.1", jit=False)  # as `find` looks for special characters
    has_graphic_class = since("5.2", jit=True)  # %g
    pattern_depth_limit = Trait({"5.0": _C_INT_MAX, "5.2": 200, "jit": 200})
    bad_balance_message = Trait(
        {"5.0": "unbalanced pattern", "5.2": "malformed pattern (missing arguments to '%b')"}
    )
    bad_reference_message = Trait({"5.0": "invalid capture index", "5.2": "invalid capture index %{}"})
    search_start_is_clamped = until("5.1")  # to the end of the subject
    gmatch_takes_a_start = since("5.4")
    matches_empty_after_match = until("5.2")  # in gmatch and gsub, right where the last match ended

    # Replacements
    gsub_limit_is_c_int = until("5.1")
    gsub_limit_is_unsigned = only("5.2")
    replaces_with_whole_match = since("5.1")  # %0, and %1 where there is no capture
    replaces_from_tables = since("5.1")
    unusable_replacement_is_empty = only("5.0")  # later, nil and false keep the match and the rest are errors
    replacement_escapes_anything = until("5.1")
    bad_replacement_index_message = Trait(
        {"5.0": "invalid capture index", "5.3": "invalid capture index %{}"}
    )
    bad_replacement_reason = Trait(
        {
            "5.0": "string or function expected",
            "5.1": "string/function/table expected",
            "5.4": "string/function/table expected, got {}",
        }
    )

    # string.format
    conversions = Trait({"5.0": "cdiouxXeEfgGqs", "5.2": "cdiouxXeEfgGqsaA", "5.4": "cdiouxXeEfgGqsaAp"})
    unknown_conversion_message = Trait(
        {
            "5.0": "invalid option to `format'",
            "5.1": "invalid option '%{letter}' to 'format'",
            "5.4": "invalid conversion '{whole}' to 'format'",
        }
    )
    messages_drop_zero_byte = until("5.1")
    messages_number_unprintable_bytes = only("5.3")
    format_checks_modifiers = since("5.4")  # against what each conversion allows
    has_own_formatter = only_jit()  # and not C's printf
    format_refuses_positions = only("5.0")  # "%1$s"
    format_limits_flags = since("5.1")
    format_counts_arguments = since("5.1")
    format_integer_bits = Trait({"5.0": 32, "5.1": 64})
    format_checks_integer_range = only("5.2")
    format_drops_zero_char = until("5.1")
    format_calls_tostring = since("5.2")
    format_cuts_strings_at_zero = until("5.2")
    quotes_any_literal = since("5.3")
    quotes_infinity_and_nan = since("5.4")
    quotes_carriage_return = since("5.1")
    quotes_control_characters = since("5.2", jit=True)

    # string.pack
    native_alignment = Trait({"5.0": 8, "5.5": 16})
    pack_checks_result_size = since("5.5")
    unpack_start_is_clamped = since("5.4")
    unpack_needs_terminator = since("5.4")
    unpack_length_wraps = only("5.3")  # so that a huge count passes for one that fits

    # utf8
    has_utf8 = since("5.3")
    utf8_has_lax_mode = since("5.4")  # which takes 31 bits, while the strict mode refuses surrogates
    utf8_position_reason = Trait({"5.0": "out of range", "5.4": "out of bounds"})
    utf8_length_reason = Trait({"5.0": "out of string", "5.4": "out of bounds"})
    utf8_codes_checks_start = since("5.4")
    utf8_codes_restarts_below_one = until("5.3")
    utf8_offset_gives_end = since("5.5")
