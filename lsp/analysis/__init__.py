"""What the source says, without running it: its tokens and tree, and what its names stand for."""
