#!/usr/bin/env bash
# Renews panes.svg, the picture in hosting.md.
set -euo pipefail
root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=.ci/tools.sh
source "$root/.ci/tools.sh"
build_example screenshot
build_example panes
cd "$root"
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

# Both panes start this as their shell. The first to get here runs vim.
cat >"$home/shell" <<'END'
#!/bin/sh
until [ "$(stty size)" = "24 39" ]; do sleep 0.05; done
mkdir "$HOME/first" 2>/dev/null && exec vim --clean -n -c 'set nowrap background=dark' docs/examples/panes.cs
ls -F --color=auto docs/examples
PS1='$ ' exec sh
END
chmod +x "$home/shell"
HOME=$home SHELL=$home/shell LC_ALL=C.UTF-8 dotnet artifacts/examples/screenshot/screenshot.dll docs/panes.svg \
    dotnet artifacts/examples/panes/panes.dll
