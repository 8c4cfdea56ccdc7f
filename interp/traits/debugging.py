"""How the versions differ in the debug library and in `collectgarbage`."""

from interp.traits import Trait, Traits, between, only, only_jit, since, until


class DebugTraits(Traits):
    takes_threads = since("5.1")
    has_metatable_functions = since("5.1")  # with getregistry
    has_environment_functions = only("5.1")
    has_upvalue_identity = since("5.2", jit=True)
    has_user_values = since("5.2")
    numbers_user_values = since("5.4")
    user_values_are_tables = only("5.2")
    has_stack_limit_function = only("5.4")
    bad_upvalue_has_no_identity = since("5.4")  # where it used to be an error
    sees_builtin_upvalues = since("5.2", jit=True)
    sees_parameters_and_varargs = since("5.2", jit=True)
    temporary_name = Trait({"5.0": "(*{})", "5.4": "({})"})
    info_options = Trait({"5.0": "Slunf", "5.1": "SlunfL", "5.2": "SlunfLt", "5.4": "SlunfLtr"})
    default_info_options = Trait({"5.0": "flnSu", "5.2": "flnStu", "5.4": "flnSrtu", "jit": "flnSu"})
    has_last_line = since("5.1")
    names_functions_by_any_global = only("5.0")
    names_hooks = since("5.3")
    calls_are_on_the_header = only_jit()  # and not on the first instruction's line
    reports_tail_calls = since("5.2")  # as an event of their own
    hooks_are_global = only_jit()  # one for all threads
    lines_repeat_after_calls = only_jit()  # of Lua functions, but for those that C makes
    builtins_report_returns = until("5.5", jit=False)
    finalizer_name = Trait[tuple[str, str] | None]({"5.0": None, "5.3": ("metamethod", "__gc")})
    main_thread_in_registry = Trait({"5.0": 0, "5.2": 1, "5.5": 3})  # under this key; the globals have 2
    hooks_in_registry = Trait(
        {"5.0": "", "5.2": "_HKEY", "5.3": "", "5.4": "_HOOKKEY"}
    )  # where it has a name

    # The compiler's choice of instructions, which hooks show
    tests_on_the_line_of_then = between("5.2", "5.4")
    exits_joined_to_tests = Trait[tuple[str, ...]](
        {"5.0": (), "5.2": ("break", "goto"), "5.4": ("break",), "5.5": ()}
    )  # as the first word after `then`
    closing = Trait(
        {"5.0": "before break", "5.2": "by jump", "5.4": "at label", "5.5": "at exit", "jit": "in jump"}
    )
    shortens_all_jumps = since("5.4")  # and not just those to a jump that is emitted next
    while_tests_at_its_end = only("5.0")
    counting_tests_first = since("5.4", jit=True)  # a numeric `for` does not jump to its end
    iteration_ends_in_jump = until("5.1", jit=False)
    first_iteration_skips_hook = since("5.4")
    returns_after_builtin_tail_call = until("5.3", jit=False)
    first_locals_start_as_nil = only("5.1", jit=False)  # so that declaring them takes no instruction
    joins_nils_downwards = since("5.2")
    lists_upvalues_in_code = until("5.1", jit=False)
    indexes_upvalues = since("5.2")  # without loading them first
    booleans_are_operands = since("5.1")
    has_immediate_operands = since("5.4")  # and only some operands may be constants
    concatenates_in_place = since("5.4")
    folds_arithmetic = since("5.1")
    folds_to_zero = until("5.2")
    items_stored_at_once = Trait({"5.0": 32, "5.1": 50})  # by a constructor
    has_luajit_instructions = only_jit()  # see `interp.engine.lines.luajit`

    # Tracebacks
    traceback_style = Trait(
        {"5.0": "bare", "5.2": "functions", "5.3": "kinds", "5.5": "kinds first", "jit": "numbered"}
    )
    traceback_head = Trait({"5.0": 11, "5.2": 10})  # the levels shown before the gap
    traceback_tail = Trait({"5.0": 10, "5.2": 11})
    traceback_counts_gap = since("5.4")
    traceback_takes_level = since("5.1")
    traceback_passes_nil_on = until("5.1", jit=True)

    # Collection
    collects_by_threshold = only("5.0")
    has_gcinfo = until("5.1")
    collection_options = Trait(
        {
            "5.0": "",
            "5.1": "stop restart collect count step setpause setstepmul",
            "5.2": "stop restart collect count step setpause setstepmul setmajorinc isrunning generational"
            " incremental",
            "5.3": "stop restart collect count step setpause setstepmul isrunning",
            "5.4": "stop restart collect count step setpause setstepmul isrunning generational incremental",
            "5.5": "stop restart collect count step isrunning generational incremental param",
            "jit": "stop restart collect count step setpause setstepmul isrunning",
        }
    )
    count_has_remainder = only("5.2")
    modes_have_names = since("5.4")
    parameters_in_fours = only("5.4")
    step_multiplier = Trait({"5.0": 200, "5.4": 100, "5.5": 200})
    least_step_multiplier = Trait({"5.0": 0, "5.3": 40, "5.4": 0})
    pause = Trait({"5.0": 200, "5.5": 250})
    finalizer_errors_warn = since("5.4")  # and the collector refuses requests inside a finalizer
    finalizer_errors_are_wrapped = between("5.2", "5.3")
    full_collection_restarts = until("5.1", jit=True)
