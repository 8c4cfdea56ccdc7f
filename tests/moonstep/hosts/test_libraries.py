"""Libraries that a host opens one by one are as real Lua's."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support.c_modules import DEBIAN_VERSIONS, host_program, need_compiler, run
from tests.support.processes import clean_environment

RUN = [sys.executable, "-m", "moonstep", "run", "--exec"]
LISTING = """
print(unpack == table.unpack, math.atan2 == math.atan, io.stdout.close == io.close)
for _, library in ipairs {_G, package, string, table, io, os, math, os.date "*t"} do
  local keys = {}
  for key in pairs(library) do keys[#keys + 1] = key end
  if not IS_ORDERED then table.sort(keys) end
  print(table.concat(keys, " "))
end
"""


@pytest.mark.parametrize("version", DEBIAN_VERSIONS)
def test_they_have_the_same_keys_twins_and_order(tmp_path, version):
    (tmp_path / "main.lua").write_text(f"local IS_ORDERED = {str(version == '5.1').lower()}{LISTING}")
    host = [host_program(version), "main.lua"]
    assert run([*RUN, *host], tmp_path, EACH_LIBRARY="1") == run(host, tmp_path, EACH_LIBRARY="1")


def test_a_broken_pipe_only_fails_a_write_where_the_host_takes_its_signal(tmp_path):
    need_compiler()
    source = f"host.take_signal({signal.SIGPIPE:d}) print(io.stderr:write 'x')"
    (tmp_path / "main.lua").write_text(source)
    unread, pipe = os.pipe()
    os.close(unread)
    environment = {**clean_environment(), "ALL_LIBRARIES": "1"}
    command = [*RUN, host_program("5.4"), "main.lua"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=pipe)
    os.close(pipe)
    assert (done.returncode, done.stdout) == (0, b"host: signal\nnil\tBroken pipe\t32\n")
