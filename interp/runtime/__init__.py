"""Values, tables, metamethods, frames, errors and coroutines."""
