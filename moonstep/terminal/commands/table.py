"""Every command: its spellings, its help, and what it runs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final

from interp.debugger.breakpoints.exceptions import FILTERS
from interp.debugger.control.stepping import StepKind
from interp.debugger.debugger import Debugger
from moonstep.terminal.breakpoint_table import BreakpointTable
from moonstep.terminal.commands.breakpoints import BreakpointCommands
from moonstep.terminal.commands.data import DataCommands
from moonstep.terminal.commands.exceptions import ExceptionCommands
from moonstep.terminal.commands.execution import ExecutionCommands
from moonstep.terminal.commands.parser import Command, CommandParser
from moonstep.terminal.commands.recording import RecordingCommands
from moonstep.terminal.commands.source import SourceCommands
from moonstep.terminal.commands.stack import StackCommands
from moonstep.terminal.screen import Screen
from moonstep.terminal.source_view import SourceView
from moonstep.terminal.stop_view import StopView

_PLACES: Final = (
    "PLACE is LINE, FILE:LINE, or a function's name as it is defined (f, M.f, Class:method, string.rep). "
    "A condition may follow: 'b 12, n > 3' or 'b 12 if n > 3'."
)
_MESSAGES: Final = (
    "PLACE is as for 'b'. Each {expression} in MESSAGE is replaced by its value: 'log 12 n is {n}'. "
    "A condition may follow a message in quotes: 'log 12 \"n is {n}\" if n > 3'."
)
_KINDS: Final = (
    f"KIND says what is about to catch the error: {', '.join(FILTERS)} or all."
    " With escaping, it leaves your code for a library's xpcall or the host, as in a failing test."
)


def command_parser(
    debugger: Debugger,
    screen: Screen,
    table: BreakpointTable,
    source_view: SourceView,
    stop_view: StopView,
    quit: Callable[[], None],
    save: Callable[[str], None],
) -> CommandParser:
    execution, data = ExecutionCommands(debugger), DataCommands(debugger, screen)
    breakpoints, exceptions = BreakpointCommands(table, screen), ExceptionCommands(debugger, screen)
    source, stack = SourceCommands(source_view, stop_view), StackCommands(debugger, screen, stop_view)
    recording = RecordingCommands(debugger, screen, breakpoints, save)
    commands = (
        Command("continue c cont", "", execution.resume, "run to the next stop"),
        Command(
            "next n", "", partial(execution.step, StepKind.OVER), "run to the next line of this function"
        ),
        Command("step s", "", partial(execution.step, StepKind.IN), "run to the next line, entering calls"),
        Command(
            "return r", "", partial(execution.step, StepKind.OUT), "run until this function has returned"
        ),
        Command(
            "back", "", execution.step_back, "go back one line, passing over calls", "The past is read-only."
        ),
        Command("reverse", "", execution.reverse_continue, "run back to a breakpoint, watch or error"),
        Command("rewind", "", execution.restart_frame, "go back to the selected call's first statement"),
        Command(
            "break b", "[PLACE]", breakpoints.set_breakpoint, "set a breakpoint, or list them", _PLACES, False
        ),
        Command(
            "tbreak",
            "PLACE",
            partial(breakpoints.set_breakpoint, once=True),
            "set a breakpoint that stops once",
            _PLACES,
            False,
        ),
        Command(
            "watch",
            "[NAME]",
            breakpoints.watch,
            "stop after each write to a variable or field",
            "A condition may use 'old' and 'new': 'watch t.n if new < 0'. 'reverse' finds the last write.",
            False,
        ),
        Command(
            "log",
            "PLACE MESSAGE",
            breakpoints.set_logpoint,
            "print a message there, without stopping",
            _MESSAGES,
            False,
        ),
        Command(
            "relog",
            "[PLACE MESSAGE]",
            recording.log_again,
            "print what the logpoints would have printed",
            "It covers the whole run. With PLACE and MESSAGE, it first sets that logpoint, as 'log' does.",
            False,
        ),
        Command(
            "clear cl",
            "[N ... | PLACE]",
            breakpoints.clear,
            "remove breakpoints or watches; alone, all",
            "",
            False,
        ),
        Command(
            "catch",
            "[KIND ...]",
            exceptions.catch,
            "stop at errors that are caught, or list the kinds",
            _KINDS + " A condition may use 'error': 'catch pcall if error.code == 2'.",
            False,
        ),
        Command("uncatch", "KIND ...", exceptions.uncatch, "stop at these errors no longer", _KINDS, False),
        Command("p", "EXPR", data.print_values, "show values", "Whatever the expression writes is undone."),
        Command("pp", "EXPR", data.pretty_print, "show nested tables in full"),
        Command("locals", "", data.show_locals, "show the local variables"),
        Command("args a", "", data.show_arguments, "show the function's arguments"),
        Command("upvalues", "", data.show_upvalues, "show the function's upvalues"),
        Command("globals", "", data.show_globals, "show the globals, without the standard library"),
        Command("history", "NAME", data.history, "list the recorded writes to a variable or field"),
        Command("error", "", stack.error, "show the current error again"),
        Command(
            "list l",
            "[FIRST[, LAST]]",
            source.list_source,
            "show source; again, the lines that follow",
            "'l .' returns to the current line.",
        ),
        Command("longlist ll", "", source.list_function, "show the whole function"),
        Command("bt where w", "[COUNT]", stack.backtrace, "show the stack, with the innermost frame last"),
        Command("up u", "[COUNT]", partial(stack.move, True), "select the caller's frame"),
        Command("down d", "[COUNT]", partial(stack.move, False), "select the callee's frame"),
        Command("frame f", "[N]", stack.frame, "select a frame by its number, or show this one"),
        Command(
            "coroutines co",
            "[N]",
            stack.coroutines,
            "list the coroutines, or select one's stack",
            "The main thread is 0. A step then ends in the selected coroutine.",
        ),
        Command(
            "save",
            "[FILE]",
            recording.save,
            "save the run so far as a recording",
            "FILE is session.moonrec unless given. Open it with 'moonstep debug --replay FILE'.",
            False,
        ),
        Command(
            "help h ?",
            "[COMMAND]",
            lambda selection, text: parser.show_help(text),
            "show this list, or more about a command",
        ),
        Command("quit q exit", "", lambda selection, text: quit(), "end the program and leave"),
    )
    parser: CommandParser = CommandParser(
        commands, Command("!", "CODE", data.run_lua, "run Lua", repeats=False), screen
    )
    return parser
