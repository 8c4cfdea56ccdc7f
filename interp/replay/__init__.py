"""Logs what a run gets from outside, and runs it again from that log alone.

All else that a program does follows from its source and from those inputs. So a `Recorder` lets the live run
go at full speed, and a `Player` feeds a second machine the same inputs, on which it takes the same course.
Both stand at `vm.outside`, and `vm.clock` says where in the run they are.

A log is a row of *records*. Each is a MessagePack array: its kind, the ticks since the last record, and its
facts. A record is one of these:

- an *answer* to a question that the program asks, which a replay asks at the same point;
- something that happens *at a tick*, for which a replay sets the clock's alarm: a check, or a collection;
- an *event* at a `Point` between two ticks, for which a replay sets a trap: Ctrl-C, or a debugger's change;
- what the outside makes the program do, such as a step of `lua` or a call from C, which a *driver* does
  again.

docs/recording-format.md lists them. Every later release must replay them, so their meanings never change.
"""
