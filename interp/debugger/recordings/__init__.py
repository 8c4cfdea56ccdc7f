"""What all front ends do with saved recordings: debug one, and make one of a session."""
