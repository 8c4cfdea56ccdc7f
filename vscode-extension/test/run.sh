#!/usr/bin/env bash
# Drives the built .vsix in a real VS Code. Usage: run.sh CACHE_DIR
set -euo pipefail
mkdir -p "${1:?usage: run.sh CACHE_DIR}"
cache=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
root=$(cd .. && pwd)
version=$(node -p 'require("./package.json").version')
export PATH=$PATH:/usr/sbin:/sbin

bash test/install-vscode.sh "$cache"

# The first-run set-up will have no network, so pip gets the libraries from a folder.
# Our own wheel is taken out of it: the extension must bring that.
python=$root/.venv/bin/python
stamp=$({ "$python" --version; cat "$root/pyproject.toml"; } | cksum)
if [ "$(cat "$cache/wheels/.downloaded" 2>/dev/null)" != "$stamp" ]; then
  rm -rf "$cache/wheels"
  "$python" -m pip download --quiet --disable-pip-version-check --dest "$cache/wheels" dist/moonstep-*.whl
  rm "$cache"/wheels/moonstep-*.whl
  echo "$stamp" >"$cache/wheels/.downloaded"
fi

# Chromium tries outside addresses whatever its flags say, so it gets a network with only loopback.
isolate=(unshare --net)
"${isolate[@]}" true 2>/dev/null || isolate+=(--map-root-user)
# The game gets a screen that nobody sees.
export LIBGL_ALWAYS_SOFTWARE=1
exec "${isolate[@]}" sh -c 'ip link set lo up && exec "$@"' sh \
  xvfb-run --auto-servernum node test/drive.mjs "$cache" "$root/moonstep-$version.vsix" "$python" test-results
