# shellcheck shell=bash
# Finds and installs what build.sh and .ci/run need. The caller sets $root to the checkout.

# Selects the behaviour tests. Namespaces, seccomp, the C headers and other programs belong to the machine, and ./build.sh test covers them.
# shellcheck disable=SC2034 # used by the callers
behaviour=(-Accounts. -Tests.Server. -UnusualHostTests -SupervisorTests -Interop. -RealPrograms. -WrapperTests)
# These are slow, and try nothing of the platform that the others do not.
behaviour+=(-LayerTests -TextProperties -Random_commands -endless_output)

# Where the functions below install what the tests drive. A test whose program is missing is skipped.
export PATH=$PATH:${root:?}/artifacts/tools

die() {
    printf '%s\n' "$*" >&2
    exit 1
}

have() {
    local program
    for program; do
        command -v "$program" >/dev/null || return
    done
}

is_static() { have "$1" && [[ $(ldd "$(command -v "$1")" 2>&1) != *'=>'* ]]; }

# Runs a command with no input, and shows its output only if it fails.
quietly() {
    local log status=0
    log=$(mktemp)
    "$@" </dev/null >"$log" 2>&1 || status=$?
    [ "$status" -eq 0 ] || cat "$log" >&2
    rm -f "$log"
    return "$status"
}

# Prints the command that installs a thing here, given its packages for apt, dnf and apk.
install_command() {
    if have apt-get; then
        echo "apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $1"
    elif have dnf && [ -n "${2-}" ]; then
        echo "dnf install -y $2"
    elif have apk && [ -n "${3-}" ]; then
        echo "apk add $3"
    fi
}

# provide WHAT CHECK APT [DNF [APK [OTHERWISE]]]: unless CHECK passes, installs WHAT or says how to.
provide() {
    local what=$1 check=$2 command
    eval "$check" && return
    command=$(install_command "${@:3:3}")
    if [ -n "$command" ] && [ "$(id -u)" -eq 0 ]; then
        echo "Installing $what." >&2
        quietly sh -c "$command" && eval "$check" && return
    elif [ -n "$command" ] && have sudo && sudo -n true 2>/dev/null; then
        echo "Installing $what." >&2
        quietly sudo -n sh -c "$command" && eval "$check" && return
    fi
    die "This needs $what. Install it with:
    ${command:+sudo sh -c \'}${command:-your package manager (on Debian: $3)}${command:+\'}${6:+
or with:
    $6}"
}

# shellcheck disable=SC2016 # the checks are evaluated by provide
provide_toolchain() {
    if ! have dotnet && [ -x "$HOME/.dotnet/dotnet" ]; then
        export DOTNET_ROOT=$HOME/.dotnet PATH=$PATH:$HOME/.dotnet
    fi
    provide "the .NET 10 SDK" 'have dotnet && [[ $(dotnet --list-sdks) =~ (^|[[:space:]])[1-9][0-9]\. ]]' dotnet-sdk-10.0 dotnet-sdk-10.0 dotnet10-sdk \
        "curl -sSL https://dot.net/v1/dotnet-install.sh | bash -s -- --channel 10.0"
    provide "a C compiler" 'have cc && cc -E -x c - <<<"#include <errno.h>" >/dev/null 2>&1' "gcc libc6-dev" "gcc glibc-devel" "gcc musl-dev linux-headers"
}

provide_cross_compiler() {
    if [ "$(uname -m)" = aarch64 ]; then
        provide "a C compiler for x64" 'have x86_64-linux-gnu-gcc' "gcc-x86-64-linux-gnu libc6-dev-amd64-cross"
    else
        provide "a C compiler for arm64" 'have aarch64-linux-gnu-gcc && [ -e /usr/aarch64-linux-gnu/include/errno.h ]' "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
    fi
}

provide_node() { provide "Node.js and npm" 'have node && have npm' "nodejs npm" "nodejs npm" "nodejs npm"; }

provide_powershell() { have pwsh || build tool install PowerShell --version 7.6.10 --tool-path artifacts/tools; }

# Installs the packages of a folder's package-lock.json, unless they are there.
provide_node_packages() {
    [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] || (cd "$1" && quietly npm ci --no-audit --no-fund)
}

# provide_from_conda FOLDER PACKAGE: installs into artifacts/programs/FOLDER, if micromamba is there and has the package.
provide_from_conda() {
    local prefix=$root/artifacts/programs/$1
    [ ! -d "$prefix/bin" ] || return 0
    have micromamba && quietly micromamba create -y -p "$prefix" -c conda-forge "$2" && return
    rm -rf "$prefix"
    echo "$2 could not be installed through micromamba, so its tests are skipped." >&2
}

# unpack_from_debian RELEASE PACKAGE FOLDER [ARCHITECTURE]: a package of another release, from this machine's mirror. Nothing is installed.
unpack_from_debian() (
    # shellcheck disable=SC2016 # apt's own placeholder
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    mkdir -p "$3/lists/partial" && cd "$3" || return
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >sources.list
    apt=(apt-get -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$PWD/lists"
        -o Dir::Cache="$PWD" -o Dir::State::status=/dev/null -o Acquire::Languages=none)
    [ -z "${4-}" ] || apt+=(-o APT::Architecture="$4" -o APT::Architectures="$4")
    quietly "${apt[@]}" update && quietly "${apt[@]}" download "$2" && dpkg-deb -x "$2"_*.deb .
)

# conda-forge has no bash 5.3, and Debian 14's static one runs on any release.
provide_new_bash() {
    local bin=$root/artifacts/programs/bash-5.3/bin work
    [ ! -e "$bin/bash" ] || return 0
    work=$(mktemp -d)
    if have apt-get && unpack_from_debian forky bash-static "$work"; then
        install -D "$work/usr/bin/bash-static" "$bin/bash"
    else
        echo "bash 5.3 could not be fetched from Debian, so its tests are skipped." >&2
    fi
    rm -rf "$work"
}

provide_other_bashes_and_neovim() {
    provide_new_bash
    provide_from_conda bash-4.4 bash=4.4
    provide_from_conda bash-5.1 bash=5.1
    provide_from_conda nvim nvim
    mkdir -p "$root/artifacts/tools"
    [ ! -e "$root/artifacts/programs/nvim/bin/nvim" ] || ln -sf ../programs/nvim/bin/nvim "$root/artifacts/tools"
}

# Runs dotnet quietly in the checkout, one call at a time: two builds would share their obj folders.
build() {
    local lock=()
    mkdir -p "${root:?}/artifacts"
    ! have flock || lock=(flock -o "$root/artifacts/.lock")
    (cd "$root" && DOTNET_NOLOGO=1 quietly ${lock[@]+"${lock[@]}"} dotnet "$@")
}

# unless_fresh STAMP COMMAND...: runs a command that builds, unless the stamp is newer than all that is built from.
unless_fresh() {
    local stamp=$1 started
    if [ -e "$stamp" ] && [ -z "$(find "$root"/Pty.{Core,Mcp} "$root/docs/examples" "$root"/Directory.*.props \
        \( -name bin -o -name obj -o -name node_modules \) -prune -o -type f -newer "$stamp" -print -quit)" ]; then
        return
    fi
    provide_toolchain
    mkdir -p "${stamp%/*}"
    started=$(mktemp "$stamp.XXXXXX")
    "${@:2}"
    mv "$started" "$stamp"
}

# Builds docs/examples/NAME.cs into artifacts/examples/NAME.
build_example() {
    local out=$root/artifacts/examples/${1##*/}
    unless_fresh "$out/.built" build build "docs/examples/$1.cs" -c Release -o "$out"
}

# Packs a project into artifacts, and prints the package's path.
pack() {
    provide_toolchain
    provide_cross_compiler
    rm -f "$root/artifacts/$1".*.{nupkg,snupkg}
    build pack "$1" -c Release -o artifacts -p:ContinuousIntegrationBuild=true
    ls "$root/artifacts/$1".*.nupkg
}

# build_server [x64 | arm64]: writes the static artifacts/pty-mcp for this machine, or pty-mcp-ARCHITECTURE.
# shellcheck disable=SC2016 # the checks are evaluated by provide
build_server() {
    local own=x64 file=$root/artifacts/pty-mcp${1:+-$1} out
    [ "$(uname -m)" != aarch64 ] || own=arm64
    [[ ${1:-$own} =~ ^(x64|arm64)$ ]] || die "The server is built for x64 or arm64, not for '$1'."
    provide_toolchain
    provide "clang, lld and the static C library" 'have clang && have ld.lld && have objcopy && [ -e "$(cc -print-file-name=libc.a)" ]' \
        "clang lld binutils libc6-dev" "clang lld binutils glibc-static"
    [ "${1:-$own}" = "$own" ] || provide_cross_compiler
    out=$root/artifacts/server/${1:-$own}
    build publish Pty.Mcp -c Release -r "linux-${1:-$own}" -p:Static=true -o "$out"

    # A server that is running keeps its old file.
    cp "$out/pty-mcp" "$file.new"
    mv "$file.new" "$file"
    echo "Wrote $file." >&2
}

provide_server() {
    [ -e "$root/artifacts/pty-mcp" ] || rm -f "$root/artifacts/server/.built"
    unless_fresh "$root/artifacts/server/.built" build_server
}
