"""How the versions differ in the debug library and in `collectgarbage`."""

from interp.traits import Trait, Traits, between, only, since, until


class DebugTraits(Traits):
    takes_threads = since("5.1")
    has_metatable_functions = since("5.1")  # with getregistry
    has_environment_functions = only("5.1")
    has_upvalue_identity = since("5.2")
    has_user_values = since("5.2")
    numbers_user_values = since("5.4")
    user_values_are_tables = only("5.2")
    has_stack_limit_function = only("5.4")
    bad_upvalue_has_no_identity = since("5.4")  # where it used to be an error
    sees_builtin_upvalues = since("5.2")
    sees_parameters_and_varargs = since("5.2")
    temporary_name = Trait({"5.0": "(*{})", "5.4": "({})"})
    info_options = Trait({"5.0": "Slunf", "5.1": "SlunfL", "5.2": "SlunfLt", "5.4": "SlunfLtr"})
    default_info_options = Trait({"5.0": "flnSu", "5.2": "flnStu", "5.4": "flnSrtu"})
    has_last_line = since("5.1")
    names_functions_by_any_global = only("5.0")
    names_hooks = since("5.3")
    finalizer_name = Trait[tuple[str, str] | None]({"5.0": None, "5.3": ("metamethod", "__gc")})
    tests_on_the_line_of_then = between("5.2", "5.4")
    first_locals_start_as_nil = only("5.1")  # so that declaring them takes no instruction
    main_thread_in_registry = Trait({"5.0": 0, "5.2": 1, "5.5": 3})  # under this key; the globals have 2

    # Tracebacks
    traceback_style = Trait({"5.0": "bare", "5.2": "functions", "5.3": "kinds", "5.5": "kinds first"})
    traceback_head = Trait({"5.0": 11, "5.2": 10})  # the levels shown before the gap
    traceback_tail = Trait({"5.0": 10, "5.2": 11})
    traceback_counts_gap = since("5.4")
    traceback_takes_level = since("5.1")
    traceback_passes_nil_on = until("5.1")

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
    full_collection_restarts = until("5.1")
