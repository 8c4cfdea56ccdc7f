from interp.runtime.machine import Machine


def open_library(vm: Machine) -> None:
    pass
