"""Where `moonstep-lua` is."""

import os
import sys


def stand_in_path() -> str:
    """What `arg` names as the interpreter, so that a script can start another as it would with `lua`."""
    name = "moonstep-lua.exe" if os.name == "nt" else "moonstep-lua"
    for neighbour in (sys.argv[0], sys.executable):
        path = os.path.join(os.path.dirname(neighbour), name)
        if os.path.isfile(path):
            return os.path.abspath(path)
    return name
