#!/usr/bin/env bash
set -euo pipefail

usage() {
    cat <<'END'
Usage: ./build.sh COMMAND

  run [PROGRAM [ARGUMENT...]]  run a program on a new terminal; with none, show a new terminal
  test [PATTERN...]            run the tests, or those whose name contains a PATTERN (-PATTERN: does not); Slow: the rest
  sandbox [PATTERN...]         run the behaviour tests under a seccomp filter that imitates an old kernel
  soak [SPAWNS]                spawn 100,000 children, and check that nothing is lost or leaked
  soak-as-pid-1 [SPAWNS]       the same in namespaces of its own, and without pidfds; needs root
  flood [BYTES]                print 1 GiB in a shell in several ways, and check that memory stays at the limit
  fuzz [SECONDS [SEED]]        fuzz the parser, the emulator and the text, for ten minutes by default
  bench [FILTER...]            run the benchmarks, or those that match, such as '*Spawn*'; --dry only tries them
  format [--check]             lay the C# out with CSharpier, or only check that it is
  pack                         write artifacts/Pty.Core.VERSION.nupkg, and the tool Pty.Mcp.VERSION.nupkg
  mcp [x64 | arm64]            write artifacts/pty-mcp, the server for agents as one static file; or pty-mcp-ARCHITECTURE
  portability                  use the package trimmed, as Native AOT, on musl, on arm64 and in a bare root
  web [PORT [SECONDS]]         serve a terminal to your browser, and keep a shell that long after its page has gone
END
}

root=$(cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")" && pwd)
# shellcheck source=.ci/tools.sh
source "$root/.ci/tools.sh"
tests=$root/Pty.Core.Tests/bin/Release/net10.0
enosys=38
wrapper=()

build_tests() {
    provide_toolchain
    build build Pty.Core.Tests -c Release
}

# The test host says that a scenario passed with code 42.
scenario() {
    local status=0
    ${wrapper[@]+"${wrapper[@]}"} dotnet "$tests/Pty.Core.TestHost.dll" "$@" || status=$?
    [ "$status" -eq 42 ]
}

command=${1-}
shift || true
case $command in
run)
    build_example run
    have dotnet || provide_toolchain
    exec dotnet "$root/artifacts/examples/run/run.dll" "$@"
    ;;
test)
    build_tests
    exec dotnet "$tests/Pty.Core.Tests.dll" "$@"
    ;;
sandbox)
    build_tests
    exec dotnet "$tests/Pty.Core.TestHost.dll" Sandbox.Exec "$enosys" dotnet "$tests/Pty.Core.Tests.dll" "${behaviour[@]}" "$@"
    ;;
soak)
    build_tests
    scenario Soak.Run "${1:-100000}"
    ;;
soak-as-pid-1)
    build_tests
    # shellcheck disable=SC2016 # expanded by the inner shell
    wrapper=(unshare --pid --fork --kill-child --mount-proc sh -ec 'mount -t devpts -o newinstance,ptmxmode=666,max=1024 devpts /dev/pts; exec "$@"' sh
        dotnet "$tests/Pty.Core.TestHost.dll" Sandbox.Exec "$enosys")
    scenario Soak.Run "${1:-100000}"
    ;;
flood)
    build_tests
    scenario Automation.EndlessOutputHoldsMemory "${1:-1073741824}"
    ;;
fuzz)
    build_tests
    scenario Fuzz.Run "${1:-600}" "${@:2}"
    ;;
bench)
    provide_toolchain
    exec "$root/Pty.Benchmarks/run.sh" "$@"
    ;;
format)
    provide_toolchain
    build tool restore
    cd "$root"
    if [ "${1-}" = --check ]; then
        exec dotnet csharpier check .
    fi
    exec dotnet csharpier format .
    ;;
pack)
    pack Pty.Core
    pack Pty.Mcp
    ;;
mcp)
    build_server "$@"
    escaped=${root//\\/\\\\} escaped=${escaped//\"/\\\"}
    [ $# -gt 0 ] || cat <<END
Put this in your client's settings. docs/mcp.md has those for a container and for ssh.

{
  "mcpServers": {
    "shell": { "command": "$escaped/artifacts/pty-mcp" }
  }
}
END
    ;;
portability)
    exec "$root/Pty.Core.Tests/Portability/run.sh" "$@"
    ;;
web)
    provide_node
    web=$root/docs/examples/web
    provide_node_packages "$web"
    build_example web/web
    have dotnet || provide_toolchain
    exec dotnet "$root/artifacts/examples/web/web.dll" "$@"
    ;;
help | -h | --help)
    usage
    ;;
*)
    usage >&2
    exit 2
    ;;
esac
