"""Loading code: `load`, `require` and the package library."""
