"""usage: pack_bytecode.py OUTPUT FOLDER...

Puts the bytecode of the folders' modules into one file, for `sitecustomize.py`. Run `compileall` first.
"""

import marshal
import sys
from importlib.util import cache_from_source
from pathlib import Path

# debugpy imports its parts under other names, distlib wants the usual loader, and pytest rewrites tests.
LEFT_OUT = {"debugpy", "distlib", "tests", "sitecustomize"}
HEADER = 16  # of a .pyc file


def modules(folder, prefix=""):
    for path in folder.iterdir():
        name = prefix + path.stem
        if name in LEFT_OUT:
            continue
        if path.suffix == ".py" and path.stem != "__init__":
            yield name, path
        elif not path.suffix and (path / "__init__.py").exists():
            yield name, path / "__init__.py"
            yield from modules(path, name + ".")


output, *folders = (Path(argument).resolve() for argument in sys.argv[1:])
index, body = {}, bytearray()
for folder in folders:
    for name, path in modules(folder):
        if name not in index and (compiled := Path(cache_from_source(path))).exists():
            code = compiled.read_bytes()[HEADER:]
            index[name] = "Z:" + str(path).replace("/", "\\"), len(body), len(code)
            body += code
listing = marshal.dumps(index)
output.write_bytes(len(listing).to_bytes(4) + listing + body)
