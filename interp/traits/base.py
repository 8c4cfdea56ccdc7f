"""How the versions differ in the base, coroutine and package libraries."""

from interp.traits import Trait, Traits, between, only, only_jit, since, until


class BaseTraits(Traits):
    version_text = Trait(
        {"5.0": "Lua 5.0.3", "5.1": "Lua 5.1", "5.2": "Lua 5.2", "5.3": "Lua 5.3", "5.4": "Lua 5.4",
         "5.5": "Lua 5.5"}
    )  # fmt: skip

    # Which functions there are
    has_select = since("5.1")
    has_load = since("5.1")
    has_loadstring = until("5.2")
    loadstring_is_load = only("5.2")
    has_global_unpack = until("5.2")
    has_newproxy = until("5.1")
    has_rawlen = since("5.2")
    has_warnings = since("5.4")
    has_module = between("5.1", "5.2")
    has_package = since("5.1")
    has_searchpath = since("5.2", jit=True)
    has_running = since("5.1")
    has_isyieldable = since("5.3", jit=True)
    has_close = since("5.4")
    has_jit_libraries = only_jit()  # bit and jit, and those in `package.preload`
    unpack_is_table_unpack = only("5.2")
    file_close_is_io_close = only("5.2")
    atan2_is_atan = between("5.3", "5.4")
    libraries_have_known_order = only("5.1", jit=False)  # of their keys, for `pairs`

    # Arguments
    names_unexpected_types = since("5.4")  # "nil or table expected, got number"
    checks_arguments_in_order = only_jit()  # and says "value expected" of a missing one

    # Errors
    assert_returns_all = since("5.1")
    assert_needs_a_value = Trait({"5.0": True, "5.2": False, "5.3": True})
    assert_takes_any_message = since("5.3", jit=True)
    error_needs_a_value = only("5.0")
    error_positions_numbers = until("5.2")
    xpcall_passes_arguments = since("5.2", jit=True)
    xpcall_checks_handler = since("5.3", jit=True)

    # Conversion and printing
    print_calls_tostring = until("5.3")  # the global of that name
    print_stops_at_zero = until("5.1", jit=False)
    print_flushes = since("5.2")
    tostring_checks_result = since("5.3")
    tostring_makes_a_tail_call = only_jit()
    tostring_converts_numbers = since("5.2")  # one that __tostring returns
    tonumber_uses_strtoul = until("5.1")  # and takes base 10 for no base
    strtoul_gets_the_sign = until("5.5", jit=False)
    tonumber_needs_a_string = since("5.3")  # with a base

    # Iteration
    bad_key_message = Trait(
        {"5.0": "invalid key for `next'", "5.1": "invalid key to 'next'", "jit": "invalid key to 'next'"}
    )
    iterators_are_globals = only("5.0")  # `pairs` gives the global `next`, and `ipairs` itself
    pairs_has_own_next = only("5.1", jit=False)  # a function that is not equal to `next`
    pairs_metamethod_results = Trait({"5.0": 0, "5.2": 3, "5.5": 4})
    pairs_can_yield = since("5.4")
    has_ipairs_metamethod = between("5.2", "5.3")
    iterates_any_value = since("5.3")  # and `ipairs` honours __index

    # Environments
    has_fenv_field = only("5.0")
    negative_level_reason = Trait({"5.0": "level must be non-negative", "jit": "invalid level"})

    # Loading
    load_takes_options = since("5.2", jit=True)  # a string, a mode and an environment
    load_skips_first_line = only_jit()  # a byte-order mark and a `#` line, also in a string
    refuses_fixed_mode = since("5.5")  # "B", which is for C alone
    wrong_mode_message = Trait(
        {
            "5.0": "attempt to load a {kind} chunk (mode is '{mode}')",
            "jit": "attempt to load chunk with wrong mode",
        }
    )
    open_failure = Trait({"5.0": "read", "5.1": "open"})
    read_failure_has_reason = until("5.4")

    # Modules
    searchers_names = Trait(
        {"5.0": ("loaders",), "5.2": ("searchers", "loaders"), "5.3": ("searchers",)}
    )  # fmt: skip
    preload_is_registered = since("5.2", jit=False)  # so that replacing `package.preload` has no effect
    marks_modules_in_progress = only("5.1")
    loaders_get_their_file = since("5.2")
    require_returns_the_file = since("5.4")
    require_separates_reasons = since("5.4")  # earlier, each searcher starts its own with "\n\t"
    has_versioned_variables = since("5.2")  # LUA_PATH_5_2, LUA_INIT_5_2
    expands_default_path_once = since("5.4")
    config_ends_in_newline = since("5.2", jit=True)
    current_folder_comes_first = until("5.1")
    current_folder_has_packages = since("5.3")  # ./?/init.lua
    finds_lua_among_libraries = until("5.5", jit=False)  # in /usr/local/lib, and C in /usr/lib/lua
    own_module_folder = Trait({"5.0": "", "jit": "/usr/share/luajit-2.1.0-beta3"})
    module_returns_its_table = since("5.2")
    c_modules_set_a_global = until("5.1")

    # Coroutines
    coroutines_need_lua_functions = until("5.1", jit=False)
    thread_word = Trait({"5.0": "coroutine", "5.3": "thread"})
    has_normal_status = since("5.1")
    resume_names_the_status = only("5.1", jit=False)  # "cannot resume running coroutine"
    busy_status = Trait({"5.0": "non-suspended", "jit": "running"})
    running_knows_main = since("5.2")
    isyieldable_takes_a_thread = since("5.4")
    coroutines_close_themselves = since("5.5")
    wrap_positions_numbers = until("5.3", jit=False)
    bad_yield_blames_caller = only_jit()
    boundary_message = Trait(
        {"5.0": "attempt to yield across metamethod/C-call boundary",
         "5.2": "attempt to yield across a C-call boundary", "jit": 'attempt to yield across C-call boundary'}
    )  # fmt: skip
    outside_message = Trait(
        {"5.0": "attempt to yield across metamethod/C-call boundary",
         "5.2": "attempt to yield from outside a coroutine", "jit": 'attempt to yield across C-call boundary'}
    )  # fmt: skip
