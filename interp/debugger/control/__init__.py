"""Holding the program at a stop, and deciding where it stops next."""
