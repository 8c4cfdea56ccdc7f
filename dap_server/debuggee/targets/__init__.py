"""The program under a session: how it is launched, fed, heard and ended."""
