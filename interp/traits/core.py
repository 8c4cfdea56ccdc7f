"""How the versions differ in values, operators and calls."""

from interp.traits import NUMBERED_VERSIONS, Trait, Traits, between, only, only_jit, since, until


class CoreTraits(Traits):
    release = Trait(
        {
            "5.0": "5.0.3",
            "5.1": "5.1.5",
            "5.2": "5.2.4",
            "5.3": "5.3.6",
            "5.4": "5.4.8",
            "5.5": "5.5.1",
            "jit": "2.1.0-beta3",
        }
    )
    title = Trait({each: f"Lua {each}" for each in NUMBERED_VERSIONS} | {"jit": "LuaJIT"})
    module_folder = Trait({each: each for each in NUMBERED_VERSIONS} | {"jit": "5.1"})  # under share/lua

    # Numbers
    has_integers = since("5.3")
    prints_floats_exactly = since("5.5")  # with 17 digits where 15 would not read back
    prints_own_digits = only_jit()  # a tie is rounded away from zero, and a NaN has no sign
    reads_inf_and_nan = until("5.1")  # as strtod does
    largest_exponent = Trait[int | None]({"5.0": None, "jit": (1 << 20) - 1})  # in a numeral
    numerals_end_at_zero = until("5.1", jit=False)
    modulo_by_floor = until("5.2")  # a - floor(a/b)*b, with its rounding
    coerces_strings_in_operators = until("5.3")  # later, the strings' metatable does it
    power_calls_global = only("5.0")

    # Metamethods
    has_table_length_metamethod = since("5.2")
    comparison_needs_one_handler = until("5.1")  # __lt and __le, the same on both sides
    equality_needs_one_handler = until("5.2")
    less_equal_falls_back = until("5.4")  # on `not (b < a)`
    negation_passes_nil = only("5.0")
    concatenation_passes_strings = only("5.0")  # a number on the left is converted before __concat
    length_passes_nil = only("5.1")
    call_chain_limit = Trait({"5.0": 1, "5.4": 200_000, "5.5": 15})  # of __call values that are no functions
    index_chain_limit = Trait({"5.0": 100, "5.3": 2000})
    index_loop_message = Trait({"5.0": "loop in gettable", "5.3": "'__index' chain too long; possible loop"})
    newindex_loop_message = Trait(
        {"5.0": "loop in settable", "5.3": "'__newindex' chain too long; possible loop"}
    )
    checks_key_before_newindex = until("5.1")
    tables_have_finalizers = since("5.2")
    has_ephemerons = since("5.2")

    # Functions and loops
    has_function_environments = until("5.1")  # otherwise globals are fields of _ENV
    call_depth_limit = Trait({"5.0": 4090, "5.1": 16_380, "5.2": 190_000, "jit": 32740})
    yields_across_calls = since("5.2", jit=True)  # pcall, metamethods and iterators
    tail_calls_are_levels = until("5.1", jit=False)
    tail_calls_leave_no_trace = only_jit()  # a builtin replaces its caller too, and takes over its name
    loads_globals_into_any_first_upvalue = since("5.3")  # before, only into a lone one
    reuses_closures = between("5.2", "5.3")  # one with the same upvalues as the last that was made
    varargs_live_in_their_table = since("5.5")
    loop_variables_are_shared = only("5.0")  # by all passes, and the loop goes on from what they hold
    loops_over_tables = only("5.0")
    loops_count_passes = since("5.4")  # never overflow, and refuse a step of zero
    loops_go_by_the_steps_sign = only_jit()  # also that of a zero, and begin at the very value given
    loops_close_a_value = since("5.4")
    close_gets_nil_without_error = until("5.4")

    # Messages
    open_quote = Trait({"5.0": "`", "5.1": "'"})
    names_come_last = since("5.3")  # "a nil value (field 'x')", not "field 'x' (a nil value)"
    names_upvalues = since("5.1")
    names_constants = since("5.2")
    names_constant_operands = since("5.4")
    names_integer_keys = since("5.4")
    names_unknown_keys = until("5.5", jit=False)  # as "?"
    names_last_alternative = only("5.1")  # the x of `c and 1 or x`, whichever gave the value
    names_any_last_operand = only_jit()  # of `and` and `or`
    names_metamethods = Trait({"5.0": None, "5.2": "__{}", "5.4": "{}", "jit": "__{}"})
    names_any_callee = since("5.4")  # "attempt to call a nil value (metamethod 'add')"
    finalizer_names_its_caller = only("5.3")  # the debug library calls the frame below it "__gc"
    has_type_names = since("5.3")  # the __name field
    names_functions_by_library = since("5.3")  # "string.rep", where a call site gives no name
    names_functions_by_globals = only("5.2")
    numbers_builtins = only_jit()  # where others show an address
    null_address = Trait({"5.0": "(nil)", "jit": "NULL"})
    builtins_in_lua = Trait[tuple[str, ...]](  # to which a missing argument is nil
        {
            "5.0": (),
            "jit": (
                "string.len",
                "math.deg",
                "math.rad",
                "table.foreach",
                "table.foreachi",
                "table.getn",
                "table.move",
                "table.remove",
            ),
        }
    )
    stripped_position = Trait({"5.0": "?:0: ", "5.3": "?:-1: ", "5.5": "?:?: "})
    stripped_code_has_line_zero = only_jit()  # and the name that `load` was given
    nil_error_has_text = since("5.5")
    counts_extra_arguments = since("5.5")  # those that __call adds
    iterator_name = Trait[tuple[str, str] | None](
        {"5.0": None, "5.1": ("local", "(for generator)"), "5.2": ("for iterator", "for iterator")}
    )

    # How much of a label, a path and a source text a chunk's short name keeps
    chunk_name_room = Trait({"5.0": (59, 52, 43), "5.2": (59, 59, 45), "jit": (59, 59, 45)})
    chunk_name_room_at_load = Trait({"5.0": (79, 72, 63), "5.2": (59, 59, 45), "jit": (59, 59, 45)})
    dots_count_in_chunk_names = since("5.2", jit=True)
    chunk_names_end_at_controls = only_jit()  # and a text that nearly fits is shown whole
