"""Passes of a replay at full speed, which say at what ticks something happened."""
