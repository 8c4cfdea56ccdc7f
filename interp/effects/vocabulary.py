"""The effects as a log has them: a number, and then the operands.

The numbers and their meanings are part of the format of recordings. `capi/native/internal.h` repeats a few.
"""

from __future__ import annotations

from enum import Enum
from typing import Final, NamedTuple


class Reach(Enum):
    """How far an effect goes, which decides when it must be in the log."""

    READS = 0  # it leaves no mark, so it matters only if it fails or leads to a new object
    WRITES = 1  # it runs no Lua and logs nothing, so it may wait for others to share its record
    RUNS = 2


class Word(NamedTuple):
    method: str
    operands: int | None  # None for all that is left of the record
    reach: Reach


# These steer the replay, and have no method.
RETURN: Final = 0
FAIL: Final = 1
KEEP: Final = 2
NAMED: Final = 3
CATCH: Final = 4
PANIC: Final = 5
END: Final = 6

_READS, _WRITES, _RUNS = Reach
WORDS: Final = {
    10: Word("new_table", 2, _WRITES),
    11: Word("raw_get", 2, _READS),
    12: Word("raw_set", 3, _WRITES),
    13: Word("raw_length", 1, _WRITES),
    14: Word("metatable", 1, _READS),
    15: Word("traverse", 1, _WRITES),
    16: Word("step", 1, _WRITES),
    17: Word("next", 2, _WRITES),
    18: Word("entries", 1, _READS),
    19: Word("fill", 3, _WRITES),
    20: Word("set_metatable", 2, _WRITES),
    21: Word("index", 2, _RUNS),
    22: Word("assign", 3, _RUNS),
    23: Word("length", 1, _RUNS),
    24: Word("compare", 3, _RUNS),
    25: Word("arithmetic", 3, _RUNS),
    26: Word("concatenate", None, _RUNS),
    27: Word("to_string", 1, _RUNS),
    28: Word("stored_size", 1, _RUNS),
    29: Word("store_size", 2, _RUNS),
    30: Word("call", None, _RUNS),
    31: Word("call_on", None, _RUNS),
    32: Word("protected_call", None, _RUNS),
    33: Word("enter", None, _RUNS),
    34: Word("raise_error", 1, _RUNS),
    35: Word("raise_argument_error", 2, _RUNS),
    36: Word("new_error", 1, _WRITES),
    37: Word("passed_error", 2, _WRITES),
    38: Word("memory_error", 0, _WRITES),
    39: Word("new_exit", 2, _WRITES),
    40: Word("mark_for_closing", 2, _RUNS),
    41: Word("close_from", 1, _RUNS),
    42: Word("new_thread", 1, _RUNS),
    43: Word("lend_thread", 1, _WRITES),
    44: Word("suspend", None, _RUNS),
    45: Word("resume", None, _RUNS),
    46: Word("close_thread", 1, _RUNS),
    47: Word("load", 4, _RUNS),
    48: Word("load_file", 3, _RUNS),
    50: Word("new_userdata", 3, _WRITES),
    51: Word("new_opaque", 0, _WRITES),
    52: Word("light_userdata", 1, _READS),
    53: Word("user_value", 2, _READS),
    54: Word("set_user_value", 3, _WRITES),
    55: Word("environment", 1, _READS),
    56: Word("set_environment", 2, _RUNS),
    57: Word("new_function", None, _RUNS),
    58: Word("new_callback", 1, _WRITES),
    59: Word("operator", 2, _WRITES),
    60: Word("rename", 2, _WRITES),
    61: Word("remember", 1, _WRITES),
    62: Word("upvalue", 2, _READS),
    63: Word("set_upvalue", 3, _RUNS),
    64: Word("join_upvalues", 4, _RUNS),
    65: Word("adopt_file", 1, _WRITES),
    70: Word("function_at", 2, _READS),
    71: Word("local", 3, _READS),
    72: Word("set_local", 4, _RUNS),
    73: Word("active_lines", 1, _WRITES),
    74: Word("set_hook", 4, _RUNS),
    75: Word("complain", 1, _RUNS),
    76: Word("crash", 2, _RUNS),
    80: Word("shuffle", 1, _WRITES),
    81: Word("open_libraries", 0, _RUNS),
    82: Word("open_library", 1, _RUNS),
    83: Word("open_selected_libraries", 2, _RUNS),
    84: Word("provide", 2, _RUNS),
    85: Word("control_collector", 3, _RUNS),
    86: Word("set_threshold", 1, _RUNS),
    87: Word("take_warnings", 1, _WRITES),
    88: Word("warn", 1, _RUNS),
    89: Word("close", 0, _RUNS),
}
NUMBERS: Final = {word.method: number for number, word in WORDS.items()}
