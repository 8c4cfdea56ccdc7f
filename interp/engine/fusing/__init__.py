"""Fuses hot loops and functions into generated Python.

A function starts on closures. Once it is warm, closures that note the types they meet take over (`profile`),
and when it is hot, one Python function, a *unit*, is written for the loop or the whole body (`units`).
A later run starts from the same profile (`stored_profiles`), and finds the compiled code (`engine.hints`).

A unit *speculates*: it checks that values have the types that were seen, and then computes with them
directly. Until a statement has changed or called anything, it can simply be run again. So when a check fails,
or Python raises, the unit *leaves*: it copies its variables into the frame and hands that statement to the
closures. It leaves the same way at a probe, and at whatever it cannot express. After a call there is no going
back, and a failed check leads to the runtime's slow path for just that operation. Lua's rules thus stay in
the runtime.

Locals live in Python variables, and are copied to the frame before every call. Whoever looks at a frame or
changes it therefore finds it exact. Changing it, or the probes, makes the unit *stale*, which it checks after
each statement that called and on each pass of a loop.

Between calls, a unit keeps what it has learnt: types, the bounds of integers, and the fields and upvalues
that it has read (`state`).

While the clock runs, each entry and each pass takes a tick. Where the alarm is due the unit leaves, which is
no miss, and the closures ring it. A count hook is paid and called in the same way (`hooks`).

A probe may watch keys, captured locals or builtins by name. Only a store or a call that could concern it gets
a test (`guards`), and takes the slow way when that holds, which is no miss. Units with no such place stay.

A program's names and strings never become part of the generated text: they are the unit's globals.
"""
