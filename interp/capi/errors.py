"""Why C code cannot be used."""


class UnavailableError(Exception):
    """The C API cannot be had on this machine. The message says what to install."""


class LinkError(Exception):
    """`stage` is what `package.loadlib` calls it: "open" for the file, and "init" for the function."""

    def __init__(self, message: str, stage: str = "open") -> None:
        super().__init__(message)
        self.stage = stage
