"""How the versions differ in the lexer, the parser and the resolver."""

from interp.traits import Trait, Traits, between, only, only_jit, since, until

_STATE = "(for state)"
_WORD_RUN = r"(?:[\w.]|[^\0-\x7f])"
_DIGIT_RUN = r"[\da-fA-F.]"


class GrammarTraits(Traits):
    # Tokens
    has_length_and_modulo = since("5.1")
    has_goto = since("5.2", jit=True)
    goto_is_reserved = since("5.2")  # otherwise it is a keyword only before a name
    has_integer_operators = since("5.3")  # // & | ~ << >>
    has_cdata_literals = only_jit()  # 1LL, 1ULL and 1i
    has_binary_numerals = only_jit()
    names_take_high_bytes = only_jit()
    escape_errors_are_alike = only_jit()  # and \u refuses surrogates
    has_bracket_levels = since("5.1")  # otherwise only [[ ]], which nests
    refuses_nested_brackets = only("5.1", jit=False)
    has_strict_escapes = since("5.2", jit=True)  # \x and \z exist, and an unknown escape is an error
    largest_code_point = Trait({"5.0": 0, "5.3": 0x10FFFF, "5.4": 0x7FFFFFFF, "jit": 1114111})  # 0: no \u
    # What the lexer takes as one numeral, well formed or not.
    numeral_pattern = Trait(
        {
            "5.0": r"\.?\d+(?:\.\.|(?:\.\d*)?(?:[eE][+-]?\d*)?)",
            "5.1": r"\.?\d[\d.]*(?:[eE][+-]?)?\w*",
            "5.2": rf"\.?(?:0[xX](?:(?:[pP][+-]?)?{_DIGIT_RUN})*(?:[pP][+-]?)?"
            rf"|\d(?:[eE][+-]?{_DIGIT_RUN}|[\da-dfA-DF.])*(?:[eE][+-]?)?)",
            "5.4": rf"\.?(?:0[xX](?:[pP][+-]?|{_DIGIT_RUN})*|\d(?:[eE][+-]?|{_DIGIT_RUN})*)[A-Za-z_]?",
            "jit": rf"0[xX](?:[pP][+-]|{_WORD_RUN})*|\.?\d(?:[eE][+-]|{_WORD_RUN})*",
        }
    )

    # Syntax
    has_vararg_expression = since("5.1")
    has_empty_statement = since("5.2")
    break_ends_block = until("5.1")
    refuses_call_on_new_line = until("5.1")
    allows_extra_field_semicolon = only("5.0")
    assumes_assignment = until("5.1")  # an expression statement that is no call must be an assignment
    has_attributes = since("5.4")
    has_leading_attribute = since("5.5")
    has_global_declarations = since("5.5")
    has_named_varargs = since("5.5")

    # Scopes
    has_implicit_arg = until("5.1", jit=False)
    until_sees_body = since("5.1")
    has_constant_loop_variable = since("5.5")
    labels_are_unique_in_function = since("5.4")  # otherwise only within their block
    numeric_for_state: Trait[tuple[str, ...]] = Trait(
        {
            "5.0": ("(for limit)", "(for step)"),
            "5.1": ("(for index)", "(for limit)", "(for step)"),
            "5.4": (_STATE,) * 3,
            "5.5": (_STATE,) * 2,
        }
    )
    generic_for_state: Trait[tuple[str, ...]] = Trait(
        {
            "5.0": ("(for generator)", _STATE),
            "5.1": ("(for generator)", _STATE, "(for control)"),
            "5.4": (_STATE,) * 4,
            "5.5": (_STATE,) * 3,
        }
    )
    lists_counter_before_state = only("5.0")
    upvalue_limit = Trait({"5.0": 32, "5.1": 60, "5.2": 255})
    limits_only_stored_locals = since("5.5")  # counted as they come alive, without the constants
    limits_assignment_targets = since("5.1", jit=True)
    register_limit = Trait({"5.0": 249, "5.3": 254, "5.5": 255})
    callee_registers = Trait({"5.0": 1, "jit": 2})
    # How many items of a constructor wait in registers. None: by how many registers are left.
    constructor_batch = Trait[int | None]({"5.0": 32, "5.1": 50, "5.5": None, "jit": 1})

    # The line that a failing operation blames
    blames_operator = since("5.2")  # otherwise the operation's last token
    blames_start_of_callee = between("5.2", "5.3")  # otherwise the start of the arguments
    blames_end_of_tail_call = only_jit()
    tests_condition_after_then = between("5.2", "5.4")
    reads_items_before_comma = only_jit()  # of a constructor

    # When an error is noticed
    notices_stray_break = Trait(
        {"5.0": "after it", "5.2": "at function end", "5.5": "at it", "jit": "at function end"}
    )
    checks_jumps_at_block_end = since("5.5")  # otherwise at the label
    checks_function_name_first = since("5.5")  # otherwise after the body
    places_goto_at_its_label_name = only("5.4", jit=True)
    blames_previous_token = since("5.5")  # for errors of meaning, which have no "near"
    blames_jump_itself = only_jit()  # a bad `goto` or `break`, wherever it is noticed

    # Wording
    quotes_token_classes = Trait({"5.0": False, "5.1": True, "5.2": False})  # '<name>' expected
    quotes_every_near = until("5.1")  # near '<eof>'
    refuses_control_characters = only("5.0")
    shows_high_bytes = until("5.1")
    unprintable = Trait({"5.0": "`char({})'", "5.1": "'char({})'", "5.2": "char({})", "5.3": "'<\\{}>'"})
    escape_error_shows_string = since("5.3")  # otherwise the escape alone
    names_long_bracket_line = since("5.3")
    names_double_dot_numeral = only("5.0")
    missing_label = Trait(
        {"5.0": "no visible label '{label}' for <goto> at line {line}", "jit": "undefined label '{label}'"}
    )
    repeated_label = Trait(
        {"5.0": "label '{label}' already defined on line {line}", "jit": "duplicate label '{label}'"}
    )
    stray_break = Trait(
        {
            "5.0": "no loop to break",
            "5.2": "<break> at line {line} not inside a loop",
            "5.4": "break outside loop at line {line}",
            "5.5": "break outside loop",
        }
    )
    jump_into_scope = Trait(
        {
            "5.0": "<goto {label}> at line {line} jumps into the scope of local '{name}'",
            "5.5": "<goto {label}> at line {line} jumps into the scope of '{name}'",
            "jit": "<goto {label}> jumps into the scope of local '{name}'",
        }
    )
    over_limit = Trait(
        {
            "5.0": "too many {what} (limit={limit})",
            "5.1": "{function} has more than {limit} {what}",
            "5.2": "too many {what} (limit is {limit}) in {function}",
        }
    )
    too_many_registers = Trait(
        {
            "5.0": "function or expression too complex",
            "5.3": "function or expression needs too many registers",
            "5.5": "too many registers (limit is 255) in {function}",
        }
    )
    too_many_returns = Trait({"5.0": "", "5.5": "too many returns (limit is 255) in {function}"})
    limit_error_has_near = Trait({"5.0": True, "5.1": False, "5.2": True})
    too_deep = Trait(
        {
            "5.0": "too many syntax levels",
            "5.1": "chunk has too many syntax levels",
            "5.2": "too many C levels (limit is {limit}) in {function}",
            "5.4": "C stack overflow",
        }
    )
    locates_too_deep = until("5.3")
    names_assignment_limit = only("5.1")
