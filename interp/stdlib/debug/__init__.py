"""The debug library."""
