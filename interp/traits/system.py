"""How the versions differ in the io and os libraries."""

from interp.traits import Trait, Traits, only, only_jit, since, until


class SystemTraits(Traits):
    # Files
    has_setvbuf = since("5.1")
    methods_have_own_table = since("5.4")
    files_are_closable = since("5.4")  # they have __close, and io.lines returns one
    checks_open_mode = since("5.2")
    open_mode_repeats_b = since("5.3")
    checks_popen_mode = since("5.3")
    popen_takes_binary = since("5.4")  # on Windows, where it checks
    open_failure_blames_argument = until("5.1")
    lines_failure_names_file = since("5.1")
    says_bad_file = only("5.0")
    closed_lines_message = Trait({"5.0": "file is already closed", "jit": "attempt to use a closed file"})
    takes_all_but_userdata_for_names = only_jit()  # in io.input and io.output
    closed_default_message = Trait(
        {
            "5.0": "attempt to use a closed file",
            "5.1": "standard {} file is closed",
            "5.4": "default {} file is closed",
            "jit": "standard file is closed",
        }
    )

    # Reading and writing
    formats_need_star = until("5.2", jit=False)
    formats_are_strings = until("5.2")  # else it is "invalid option"
    has_line_with_end = since("5.2", jit=True)  # the format "L"
    knows_word_format = only("5.0")  # only to refuse it
    scans_numbers_as_c = until("5.2")  # with fscanf
    zero_byte_hides_line_end = until("5.2")  # with fgets: the line goes on with the next
    line_buffer_grows = only_jit()  # so that fgets gets other pieces
    negative_count_reads_all = until("5.1")
    lines_format_limit = Trait({"5.0": 0, "5.2": 17, "5.3": 250, "jit": 250})
    lines_format_complaint = Trait(
        {
            "5.0": (17, "too many options"),
            "5.3": (252, "too many arguments"),
            "jit": (252, "too many arguments"),
        }
    )
    seek_offset_is_checked = since("5.2")
    write_returns_file = since("5.2")
    write_marks_floats = since("5.5")  # 1.0 and not 1
    write_failure_has_count = since("5.5")

    # The system
    describes_exit = since("5.2")  # true or nil, "exit" or "signal", and a number
    execute_needs_command = only("5.0")
    exit_takes_boolean = since("5.2", jit=True)  # and a second argument
    rename_failure_names_file = until("5.1")

    # Dates
    checks_date_format = since("5.2")
    windows_conversions = Trait(
        {"5.0": "[aAbBcdHIjmMpSUwWxXyYz%]", "5.3": "[aAbBcdHIjmMpSUwWxXyYzZ%]|#[cxdHIjmMSUwWyY]"}
    )
    date_is_one_conversion = only("5.0")  # into a small buffer, with -1 for the present
    dates_take_modifiers = only("5.0", jit=True)  # strftime gets the whole format
    checks_date_fields = since("5.3")  # also normalizes them, and raises where earlier versions give nil
    reads_year_first = since("5.4")
    date_fields_span_an_int = since("5.4")
    unrepresentable_date = Trait({"5.0": "time", "5.4": "date"})
    difftime_needs_two = since("5.3")
