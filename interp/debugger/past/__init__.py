"""Stepping backwards."""
