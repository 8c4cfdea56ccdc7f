"""The boundary with C: the real `Memory` and `Calls`. A replay imports none of it."""
