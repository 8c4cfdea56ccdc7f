"""Runs a source on an interpreter that the system has installed."""

import shutil
import subprocess

import pytest


def run_installed(source, version, chunk_name="=test"):
    """What the source prints. The test is skipped if there is no such interpreter."""
    lua = shutil.which("lua" + version)
    if lua is None:
        pytest.skip(f"lua{version} is not installed")
    start = f"assert((loadstring or load)(io.read('*a'), '{chunk_name}'))()"
    return subprocess.run([lua, "-e", start], input=source, capture_output=True, text=True, check=True).stdout
