#!/usr/bin/env bash
# Renews attach.svg, the picture in mcp.md: a viewer of a real server, whose command asks for a passphrase.
set -euo pipefail
root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=.ci/tools.sh
source "$root/.ci/tools.sh"
provide_server
build_example screenshot
cd "$root"
XDG_RUNTIME_DIR=$(mktemp -d)
export XDG_RUNTIME_DIR
trap 'rm -rf "$XDG_RUNTIME_DIR"' EXIT

coproc server { exec artifacts/pty-mcp --allow-attach --no-startup-files; }

# request METHOD PARAMETERS: returns once the server has answered.
request() {
    echo "{\"jsonrpc\": \"2.0\", \"id\": $((++id)), \"method\": \"$1\", \"params\": $2}" >&"${server[1]}"
    read -rt 30 _ <&"${server[0]}"
}

run() { request tools/call "{\"name\": \"run\", \"arguments\": {\"command\": \"$1\"}}"; }

id=0
request initialize '{"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "picture", "version": "1"}}'
run 'wc -l Pty.Mcp/Results/*'
run 'grep -n --color=auto Pty LICENSE global.json'
# shellcheck disable=SC2016 # expanded by the server's shell
run 'ssh-keygen -t ed25519 -f $XDG_RUNTIME_DIR/deploy-key'
dotnet artifacts/examples/screenshot/screenshot.dll docs/attach.svg artifacts/pty-mcp attach --server "${server_PID:?}"
