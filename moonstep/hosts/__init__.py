"""`--exec`: the commands, with a C host in place of a script. Each module's `enter` runs inside the host."""
