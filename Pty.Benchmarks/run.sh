#!/usr/bin/env bash
# What ./build.sh bench runs: builds the benchmarks, readies the peers that are not .NET, and starts the run.
set -euo pipefail
here=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
root=$(dirname "$here")
# shellcheck source=.ci/tools.sh
source "$root/.ci/tools.sh"

# They run on the library as it is packed, which is compiled ahead of time.
package=$(pack Pty.Core)
provide unzip 'have unzip' unzip unzip unzip
build build Pty.Benchmarks -c Release -o artifacts/bench/bin
architecture=$([ "$(uname -m)" = aarch64 ] && echo arm64 || echo x64)
unzip -qoj "$package" "runtimes/linux-$architecture/lib/net10.0/Pty.Core.dll" -d "$root/artifacts/bench/bin"
export PTY_BENCH_PEERS=$here/Peers
provide_server
export PTY_BENCH_SERVER=$root/artifacts/pty-mcp

if have node && have npm; then
    # With the installed Node's own headers, node-pty builds without a download.
    prefix=$(dirname "$(dirname "$(readlink -f "$(command -v node)")")")
    if (cd "$here/Peers" && { node -e 'require("node-pty"), require("@xterm/headless")' 2>/dev/null || npm_config_nodedir=$prefix quietly npm ci --no-audit --no-fund; }); then
        export PTY_BENCH_NODE=node
    fi

    # It has 700 packages, so a dry run does without. Their own scripts, which report the install, are not run.
    if [[ " $* " != *' --dry '* ]] && npm_config_ignore_scripts=true provide_node_packages "$here/Peers/Commander"; then
        export PTY_BENCH_COMMANDER=$here/Peers/Commander/node_modules/@wonderwhy-er/desktop-commander/dist/index.js
    fi
fi
for python in python3 /usr/bin/python3; do
    if [ -z "${PTY_BENCH_PYTHON-}" ] && "$python" -c 'import pexpect' 2>/dev/null; then
        export PTY_BENCH_PYTHON=$python
    fi
done

cd "$root"
exec dotnet artifacts/bench/bin/Pty.Benchmarks.dll "$@"
