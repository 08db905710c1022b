# shellcheck shell=bash
# The checks of pty-mcp as it ships: the static file, in a container and for arm64, and the tool package.
# shellcheck disable=SC2016 # the commands are expanded by the server's shell

ask=(node "${root:?}/Pty.Core.Tests/Server/Client/ask.mjs")

# The suite has just run the same tests on the runtime, and the one that is left out only waits.
static_server() {
    provide_server
    is_static "$root/artifacts/pty-mcp" || die "The server needs a library."
    PTY_TEST_SERVER=$root/artifacts/pty-mcp suite ./build.sh test Tests.Server. -Progress
}

server_in_a_container() {
    [ "$(id -u)" -eq 0 ] || skip "needs root"
    provide_server
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    local image=$work/image
    local podman=(podman --runtime runc --root "$work/storage" --runroot "$work/run" --tmpdir "$work/tmp" --storage-driver vfs
        --cgroup-manager cgroupfs --events-backend none)
    local run=("${podman[@]}" run -i --rm --network none --ulimit nofile=4096:4096 --ulimit nproc=1024:1024
        --read-only --read-only-tmpfs=false)
    mkdir -p "$image/bin"
    cp "$root/artifacts/pty-mcp" "$(command -v bash-static)" "$(command -v busybox)" "$image/bin"

    expect 'bash.*--bash' "${ask[@]}" true -- "${run[@]}" --rootfs "$image" pty-mcp

    # A process that has ended keeps its folder in /proc until it is reaped.
    local orphan='orphan=$(busybox sleep 0.1 >&- & echo $!); while [ -e /proc/$orphan ]; do busybox sleep 0.02; done; echo reaped'
    local user
    for user in 0 65534; do
        expect '^\[Finished, exit code 0, in /\].pty-mcp.*Read-only.*reaped.*Exited, exit code 3.*WaitingForInput.*Sure\?' "${ask[@]}" \
            'busybox cat /proc/1/comm' 'busybox touch /file' "$orphan" 'exit 3' 'read -p Sure?' -- \
            "${run[@]}" --user "$user" --rootfs "$image" pty-mcp --bash /bin/bash-static
    done
}

server_on_emulated_arm64() {
    [ "$(uname -m)" = x86_64 ] || skip "runs on x64, and emulates arm64"
    provide qemu-user 'have qemu-aarch64-static' qemu-user-static
    ./build.sh mcp arm64
    expect 'exit code 7.*/dev/pts/[0-9]+' "${ask[@]}" 'tty; (exit 7)' -- \
        env G_SLICE=always-malloc QEMU_LD_PREFIX=/ qemu-aarch64-static artifacts/pty-mcp-arm64 --no-startup-files
}

server_as_a_tool() {
    local package version
    package=$(pack Pty.Mcp)
    version=${package##*/Pty.Mcp.} version=${version%.nupkg}
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work" || return
    provide unzip 'have unzip' unzip
    expect '<packageType name="McpServer"' unzip -p "$package" Pty.Mcp.nuspec
    expect 'shims/linux-arm64/libptycore.so' unzip -l "$package"
    expect "\"version\": \"$version\".*stdio" unzip -p "$package" .mcp/server.json

    # No earlier package of the same version can be waiting in this cache.
    export NUGET_PACKAGES=$work/packages DOTNET_NOLOGO=1
    quietly dotnet tool install Pty.Mcp --source "$root/artifacts" --tool-path tools
    expect "^$version" tools/pty-mcp --version
    expect "exit code 0, in $work.*/dev/pts/" "${ask[@]}" tty -- tools/pty-mcp --no-startup-files
    expect "exit code 0, in $work.*/dev/pts/" "${ask[@]}" tty -- dotnet dnx Pty.Mcp --yes --source "$root/artifacts"
}
