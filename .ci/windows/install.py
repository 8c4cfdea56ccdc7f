"""Installs the checkout in the running Python, as an editable install would, with no build and no network."""

import shutil
import sysconfig
import tomllib
from pathlib import Path

from distlib.scripts import ScriptMaker

root = Path(__file__).resolve().parents[2]
project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
packages = Path(sysconfig.get_path("purelib"))

(packages / "moonstep.pth").write_text(f"{root}\n")
for stale in packages.glob("moonstep-*.dist-info"):
    shutil.rmtree(stale)
record = packages / f"moonstep-{project['version']}.dist-info"
record.mkdir()
(record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: moonstep\nVersion: {project['version']}\n")

maker = ScriptMaker(None, sysconfig.get_path("scripts"))
maker.clobber, maker.variants = True, {""}
maker.make_multiple([f"{name} = {function}" for name, function in project["scripts"].items()])
