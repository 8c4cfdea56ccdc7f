"""The effects as a log has them: a number, and then the operands.

The numbers and their meanings are part of the format of recordings. `capi/native/internal.h` repeats a few.
"""

from __future__ import annotations

from enum import Enum
from typing import Final, NamedTuple

from interp.runtime.coroutines import ClosedItself
from interp.runtime.errors import ProgramExit
from interp.runtime.protection import CATCHABLE

SCALARS: Final = frozenset((type(None), bool, int, float, str))  # any other operand is a handle
REPLAYABLE: Final = (*CATCHABLE, ProgramExit, ClosedItself)  # what an effect raises in a replay too


class Reach(Enum):
    """How far an effect goes, which decides when it must be in the log."""

    READS = 0  # it leaves no mark, so it matters only if it fails or leads to a new object
    WRITES = 1  # it runs no Lua and logs nothing, so it may wait for others to share its record
    RUNS = 2


class Word(NamedTuple):
    method: str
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
    10: Word("new_table", _WRITES),
    11: Word("raw_get", _READS),
    12: Word("raw_set", _WRITES),
    13: Word("raw_length", _WRITES),
    14: Word("metatable", _READS),
    15: Word("traverse", _WRITES),
    16: Word("step", _WRITES),
    17: Word("next", _WRITES),
    18: Word("entries", _READS),
    19: Word("fill", _WRITES),
    20: Word("set_metatable", _WRITES),
    21: Word("index", _RUNS),
    22: Word("assign", _RUNS),
    23: Word("length", _RUNS),
    24: Word("compare", _RUNS),
    25: Word("arithmetic", _RUNS),
    26: Word("concatenate", _RUNS),
    27: Word("to_string", _RUNS),
    28: Word("stored_size", _RUNS),
    29: Word("store_size", _RUNS),
    30: Word("call", _RUNS),
    31: Word("call_on", _RUNS),
    32: Word("protected_call", _RUNS),
    33: Word("enter", _RUNS),
    34: Word("raise_error", _RUNS),
    35: Word("raise_argument_error", _RUNS),
    36: Word("new_error", _WRITES),
    37: Word("passed_error", _WRITES),
    38: Word("memory_error", _WRITES),
    39: Word("new_exit", _WRITES),
    40: Word("mark_for_closing", _RUNS),
    41: Word("close_from", _RUNS),
    42: Word("new_thread", _RUNS),
    43: Word("lend_thread", _WRITES),
    44: Word("suspend", _RUNS),
    45: Word("resume", _RUNS),
    46: Word("close_thread", _RUNS),
    47: Word("load", _RUNS),
    48: Word("load_file", _RUNS),
    50: Word("new_userdata", _WRITES),
    51: Word("new_opaque", _WRITES),
    52: Word("light_userdata", _READS),
    53: Word("user_value", _READS),
    54: Word("set_user_value", _WRITES),
    55: Word("environment", _READS),
    56: Word("set_environment", _RUNS),
    57: Word("new_function", _RUNS),
    58: Word("new_callback", _WRITES),
    59: Word("operator", _WRITES),
    60: Word("rename", _WRITES),
    61: Word("remember", _WRITES),
    62: Word("upvalue", _READS),
    63: Word("set_upvalue", _RUNS),
    64: Word("join_upvalues", _RUNS),
    65: Word("adopt_file", _WRITES),
    70: Word("function_at", _READS),
    71: Word("local", _READS),
    72: Word("set_local", _RUNS),
    73: Word("active_lines", _WRITES),
    74: Word("set_hook", _RUNS),
    75: Word("complain", _RUNS),
    76: Word("crash", _RUNS),
    80: Word("shuffle", _WRITES),
    81: Word("open_libraries", _RUNS),
    82: Word("open_library", _RUNS),
    83: Word("open_selected_libraries", _RUNS),
    84: Word("provide", _RUNS),
    85: Word("control_collector", _RUNS),
    86: Word("set_threshold", _RUNS),
    87: Word("take_warnings", _WRITES),
    88: Word("warn", _RUNS),
    89: Word("close", _RUNS),
}
NUMBERS: Final = {word.method: number for number, word in WORDS.items()}
