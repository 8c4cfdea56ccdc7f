"""Running what the user types: the console, watches and conditions."""
