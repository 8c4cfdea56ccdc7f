"""Moonstep's own version."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("moonstep")
    except metadata.PackageNotFoundError:
        return "(not installed)"
