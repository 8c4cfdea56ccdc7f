"""How the versions differ in the stand-alone `lua` command."""

from interp.traits import Trait, Traits, between, only, only_jit, since, until


class StandaloneTraits(Traits):
    # Options
    flags = Trait({"5.0": "iv", "5.2": "ivE", "5.4": "ivEW", "jit": "ivE"})  # those that take no argument
    has_compiler_options = only_jit()  # -j, -O and -b
    version_goes_to_stderr = until("5.1", jit=False)
    prompt_shows_version = since("5.1")  # under -i
    library_sets_a_global = since("5.2")  # -l
    library_takes_an_alias = since("5.4")  # -l g=mod, and a name is cut at its "-"

    # The script
    arg_precedes_options = since("5.3", jit=True)  # earlier, only a script has `arg`
    arg_has_a_count = only("5.0")
    script_gets_arguments = since("5.1")
    arguments_come_from_arg = since("5.3", jit=True)  # which -e and LUA_INIT may have changed

    # Errors
    traceback_global = Trait({"5.0": ("_TRACEBACK",), "5.1": ("debug", "traceback"), "5.2": (), "jit": ()})
    describes_error_objects = since("5.3")  # "(error object is a table value)"
    error_objects_have_tostring = since("5.2", jit=True)
    traces_error_objects = only_jit()  # that have __tostring, and leaves the others as they are
    nil_error_is_silent = between("5.1", "5.2")
    unprintable_error = Trait(
        {"5.0": "(error with no message)", "5.1": "(error object is not a string)",
         "5.4": "(error message not a string)"}
    )  # fmt: skip

    # The prompt
    prompt_takes_expressions = since("5.3")
    prompt_takes_equals_sign = until("5.4")
    prompt_warns_of_locals = since("5.5")
    prompt_converts_any_value = since("5.4")  # in _PROMPT
    end_of_input_mark = Trait({"5.0": "near `<eof>'", "5.1": "'<eof>'", "5.2": "<eof>"})
    prompt_reports_unfinished_input = since("5.3")
