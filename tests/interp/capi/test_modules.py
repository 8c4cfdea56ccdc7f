"""Debian's unchanged C modules do the same work here as on real Lua."""

from pathlib import Path

import pytest

from tests.support.c_modules import DEBIAN_VERSIONS, agree

SCRIPTS = sorted((Path(__file__).parent / "modules").glob("*.lua"))


@pytest.mark.parametrize("version", DEBIAN_VERSIONS)
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_module(script, version, tmp_path):
    assert agree(version, str(script), tmp_path).count("\n") >= 3
