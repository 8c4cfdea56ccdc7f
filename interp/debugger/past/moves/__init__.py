"""Where each command goes, from window to window."""
