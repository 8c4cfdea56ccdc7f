"""C functions from files, for `require` and `package.loadlib`."""

from __future__ import annotations

from interp.capi.errors import LinkError, UnavailableError
from interp.capi.library import library_for
from interp.runtime.machine import Machine
from interp.runtime.text import from_system, to_system
from interp.runtime.values import Results


def load_function(vm: Machine, path: str, name: str | None) -> Results:
    """As `package.loadlib` gives it. With no name, the file's symbols are made global."""
    try:
        library = library_for(vm.dialect)
        if name is None:
            library.linker.open(to_system(path), is_global=True)
            return True
        address = library.linker.function(to_system(path), to_system(name))
    except UnavailableError as error:
        return None, from_system(str(error)), "absent"
    except LinkError as error:
        return None, from_system(str(error)), error.stage
    operations = library.operations_of(vm)
    opener = operations.new_function(address, ())
    operations.do.rename(opener, name)
    return opener
