"""Where `moonstep-lua` is."""

import os
import sys


def stand_in_path() -> str:
    """What `arg` names as the interpreter, so that a script can start another as it would with `lua`."""
    name = "moonstep-lua.exe" if os.name == "nt" else "moonstep-lua"
    beside_python = os.path.dirname(sys.executable)
    for folder in (os.path.dirname(sys.argv[0]), beside_python, os.path.join(beside_python, "Scripts")):
        path = os.path.join(folder, name)
        if os.path.isfile(path):
            return os.path.abspath(path)
    return name
