"""Imports from one file of bytecode, which `pack_bytecode.py` makes.

Under Wine each look at a file is a round trip to a server, and imports would take most of the tests' time.
"""

import _imp
import marshal
import mmap
import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import PathFinder, SourceFileLoader

with open(sys.prefix + "\\bytecode", "rb") as file:
    packed = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
start = 4 + int.from_bytes(packed[:4])
index = marshal.loads(packed[4:start])


class Packed(SourceFileLoader):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name not in index:
            return None
        source = index[name][0]
        spec = ModuleSpec(name, cls(name, source), origin=source)
        spec.has_location = True
        if source.endswith("\\__init__.py"):
            spec.submodule_search_locations = [source.rpartition("\\")[0]]
        return spec

    @classmethod
    def invalidate_caches(cls):
        pass

    def get_code(self, name):
        source, offset, size = index[name]
        code = marshal.loads(packed[start + offset : start + offset + size])
        _imp._fix_co_filename(code, source)
        return code


sys.meta_path.insert(sys.meta_path.index(PathFinder), Packed)
