"""The math and bit32 libraries."""
