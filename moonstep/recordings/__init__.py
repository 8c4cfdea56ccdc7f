"""`moonstep record` and `moonstep replay`: what a process does around a recording's file."""
