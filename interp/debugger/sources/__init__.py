"""Which file a chunk is."""
