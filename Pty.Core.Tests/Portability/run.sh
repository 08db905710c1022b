#!/usr/bin/env bash
# What ./build.sh portability runs: uses the library from new projects outside the checkout, in every way it ships.
# Arguments name the checks to run; the default is all.
# shellcheck disable=SC2317 # the checks are called by name
set -euo pipefail
here=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
root=$(cd "$here/../.." && pwd)
# shellcheck source=.ci/tools.sh
source "$root/.ci/tools.sh"
# shellcheck source=.ci/checks.sh
source "$root/.ci/checks.sh"
# shellcheck source=Pty.Core.Tests/Portability/projects.sh
source "$here/projects.sh"
# shellcheck source=Pty.Core.Tests/Portability/machine.sh
source "$here/machine.sh"

[ "$(uname -m)" = x86_64 ] || die "These checks run on x64, and emulate arm64."
package=$(pack Pty.Core)
provide "unzip, binutils and patchelf" 'have unzip readelf patchelf' "unzip binutils patchelf"
provide "zlib's headers, for Native AOT" '[ -e /usr/include/zlib.h ]' zlib1g-dev
provide "musl" '[ -e /lib/ld-musl-x86_64.so.1 ]' musl
provide "qemu-user and arm64's libraries" 'have qemu-aarch64-static && [ -e /usr/aarch64-linux-gnu/lib/libstdc++.so.6 ]' "qemu-user-static libstdc++6-arm64-cross"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
set_up_feed "$package"
unzip -q "$package" -d unpacked
ran='child saw 24 80 and ended with exit code 7'

# The behaviour tests, less the slow ones that only vary what the others try of a libc or a processor.
platform=("${behaviour[@]}" -PromptTests -ShellWaitTests -An_interrupt_ends_the_whole_command)
platform+=(-AttachTests.A_ -AttachTests.Piped_input -AttachTests.The_end_of -when_the_host_ends_abruptly)

package_contents() {
    local file
    for file in lib/net10.0/Pty.Core.{dll,xml} runtimes/linux-{x64,arm64}/lib/net10.0/Pty.Core.dll README.md LICENSE buildTransitive/Pty.Core.targets; do
        [ -s "unpacked/$file" ] || die "The package lacks $file."
    done
    expect '<version>1\.0\.0</version>' cat unpacked/Pty.Core.nuspec
    ! grep -E '\]\(|build\.sh' unpacked/README.md || die "The package's README refers to the checkout."
    ! grep '<dependency ' unpacked/Pty.Core.nuspec || die "The package has a dependency."
    [ "$(stat -c %s "$package")" -lt 2250000 ] || die "The package has $(stat -c %s "$package") bytes, and docs/platforms.md says 2.2 MB."
    expect 'lib/net10.0/Pty.Core.pdb' unzip -l "${package%.nupkg}.snupkg"
}

documentation_has_the_public_types_alone() {
    local xml=unpacked/lib/net10.0/Pty.Core.xml type
    diff <(grep -oP 'name="T:\K[^"]+' $xml | sort) <(grep -E '^Pty\.Core\.\w+$' "$root/Pty.Core/PublicAPI.Shipped.txt" | sort)
    for type in LibUtil PtyPair PtyProcess Conversation HeadlessTerminal ShellSession TerminalEmulator RawTerminal; do
        expect '<example>' sed -n "/\"T:Pty.Core.$type\"/,/<\/member>/p" $xml
    done
}

# Every other project here names no platform, and has warnings as errors. The macOS framework needs a Mac's workload.
a_project_for_windows_is_warned() {
    new_project windows Exe "$package_reference"
    sed -i 's#>net10.0<#>net10.0-windows<#' windows/windows.csproj
    echo 'new Pty.Core.TerminalEmulator(new(80, 24)).Write([]); if (Pty.Core.PtyPair.IsSupported) Pty.Core.PtyPair.Open();' >windows/Program.cs
    quietly dotnet build windows
    echo 'Pty.Core.PtyProcess.Start("ls");' >windows/Program.cs
    exits 1 "CA1416.*PtyProcess.*only supported on: 'linux'" dotnet build windows
    cmp unpacked/ref/net10.0-{windows,macos}*/Pty.Core.dll
}

packed_binaries() {
    local rid shim symbols
    for rid in linux-x64:X86-64 linux-arm64:AArch64; do
        shim=unpacked/runtimes/${rid%:*}/native/libptycore.so
        expect "Machine:.*${rid#*:}" readelf -h "$shim"
        expect "Machine:.*${rid#*:}" readelf -h "unpacked/buildTransitive/${rid%:*}/ptycore.o"
        expect 'GNU_STACK.* RW  ' readelf -lW "$shim"
        expect 'No version information' readelf -V "$shim"
        [[ $(readelf -d "$shim") != *NEEDED* ]] || die "$shim needs a library."
        symbols=$(readelf -W --dyn-syms "$shim" | awk '$5 == "GLOBAL" || $5 == "WEAK" { print ($7 == "UND" ? "<" : ">") $8 }' | LC_ALL=C sort | xargs)
        [ "$symbols" = '<__errno_location <clone <environ <syscall >ptycore_environ >ptycore_spawn' ] || die "$shim imports (<) and exports (>) $symbols"
    done
}

packing_fails_without_an_architecture() {
    clone broken
    ! dotnet pack broken/Pty.Core -o broken/out -p:ShimCompilerArm64=no-such-gcc >broken/log || die "It packed."
    expect "no-such-gcc' is not installed" cat broken/log
    [ -z "$(find broken -name '*.nupkg')" ]
}

framework_dependent() {
    publish plain
    expect "$ran" env DOTNET_JitDisasmSummary=1 DOTNET_JitStdOutFile=plain/compiled dotnet plain/out/plain.dll
    expect 'compiled Consumer:' cat plain/compiled
    ! grep 'compiled Pty.Core.PtyProcess:Start' plain/compiled || die "The library's precompiled code was not used."
}

# The README's own line, in a project that needs a package which is not in the cache.
installing_as_the_readme_says() {
    new_project newcomer Exe ''
    sed -i -e '/RestoreAdditionalProjectSources/d' -e "s#$PWD/packages#$PWD/newcomer-packages#" \
        -e 's#<OutputType>#<PublishAot>true</PublishAot>&#' newcomer/newcomer.csproj
    (cd "$root" && quietly bash -c "$(grep 'dotnet add' README.md | sed "s#\.\./your-project#$work/newcomer#")")
    sed -i 's#<PublishAot>true</PublishAot>##' newcomer/newcomer.csproj
    run_readme_programs newcomer
}

through_another_library() {
    new_project middle Library "$package_reference"
    cp "$here/Consumer.cs" middle
    new_project outer Exe '<ProjectReference Include="../middle/middle.csproj" />'
    quietly dotnet publish outer -o outer/out
    expect "$ran" dotnet outer/out/outer.dll
}

project_reference_to_a_clone() {
    clone clone
    new_project cloned Exe '<ProjectReference Include="../clone/Pty.Core/Pty.Core.csproj" />'
    run_readme_programs cloned
}

trimmed() {
    publish_trimmed
    expect "$ran" trimmed/out/trimmed
}

opening_alone_carries_no_emulator() {
    program=OpenOnly.cs publish opening -r linux-x64 -p:PublishTrimmed=true
    expect '^/dev/pts/[0-9]+ echoes x$' opening/out/opening
    publish_trimmed
    grep -qa Pty.Core.Screens trimmed/out/Pty.Core.dll || die "The emulator is not found even where it is used."
    ! grep -aoE 'Pty\.Core\.Screens|TerminalEmulator|ScreenSnapshot' opening/out/Pty.Core.dll || die "Some of the emulator is left."
}

single_file() {
    publish single -r linux-x64 --self-contained -p:PublishSingleFile=true -p:IncludeNativeLibrariesForSelfExtract=true
    expect "$ran" env DOTNET_BUNDLE_EXTRACT_BASE_DIR="$work/extracted" "$(alone single)"
}

native_aot() {
    publish_aot
    [ ! -e aot/out/libptycore.so ] || die "The shared shim was published too."
    expect "$ran" "$(alone aot)"
}

on_musl() {
    publish musl -r linux-musl-x64 --self-contained
    musl_libraries musl/lib
    expect 'ld-musl' readelf -l musl/out/musl
    expect "$ran" env LD_LIBRARY_PATH="$work/musl/lib" musl/out/musl
    publish_tests linux-musl-x64 linux-x64
    suite env LD_LIBRARY_PATH="$work/musl/lib" tests-linux-musl-x64/Pty.Core.Tests "${platform[@]}"
}

on_emulated_arm64() {
    # qemu does not notice code that is rewritten through a second mapping, and keeps a table of all reserved memory.
    # Its slice allocator and its lookup under QEMU_LD_PREFIX each have a lock that a fork can copy while it is held.
    # So there is no prefix, and the programs name their loader and libraries themselves.
    local libraries=/usr/aarch64-linux-gnu/lib
    local emulated=(env G_SLICE=always-malloc QEMU_LD_PREFIX=/ PTY_TEST_EMULATOR=qemu-aarch64-static
        DOTNET_EnableWriteXorExecute=0 DOTNET_GCHeapHardLimit=0x20000000 qemu-aarch64-static)
    publish arm -r linux-arm64 --self-contained
    publish_tests linux-arm64 linux-arm64
    patchelf --set-interpreter $libraries/ld-linux-aarch64.so.1 --force-rpath --set-rpath $libraries \
        arm/out/arm tests-linux-arm64/Pty.Core.{Tests,TestHost}
    expect "$ran" "${emulated[@]}" arm/out/arm
    suite "${emulated[@]}" tests-linux-arm64/Pty.Core.Tests "${platform[@]}"
}

on_dotnet_11() {
    install_runtime 11.0.0 dotnet11
    expect '^Microsoft.NETCore.App 11\.0\.0 [^ ]+$' dotnet11/dotnet --list-runtimes
    build build Pty.Core.Tests -c Release
    suite env DOTNET_ROLL_FORWARD=Major dotnet11/dotnet "$root/Pty.Core.Tests/bin/Release/net10.0/Pty.Core.Tests.dll" "${platform[@]}"
}

unprivileged() {
    publish_trimmed
    local drop=()
    [ "$(id -u)" -ne 0 ] || drop=(setpriv --reuid=65534 --regid=65534 --clear-groups)
    expect "Revoke\..*$ran" "${drop[@]}" trimmed/out/trimmed
}

bare_root() {
    [ "$(id -u)" -eq 0 ] || skip "needs root"
    publish_trimmed
    publish_aot
    make_root root-jit trimmed/out/*
    make_root root-aot aot/out/aot
    [ -z "$(find root-jit root-aot -name 'libutil*' -o -name etc)" ] || die "The root is not bare."
    expect "steps: Group\..*$ran" in_root root-jit 0 /app/trimmed self
    expect "steps: Group Revoke\..*$ran" in_root root-jit 65534 /app/trimmed self
    expect "steps: Group Revoke\..*$ran" in_root root-aot 65534 /app/aot self
}

on_linux_5_10_x64() { on_real_kernel bullseye amd64 linux-x64 '5\.10' ttyS0 qemu-system-x86_64 -cpu max; }

on_current_linux_arm64() { on_real_kernel trixie arm64 linux-arm64 '6\.12' ttyAMA0 qemu-system-aarch64 -machine virt -cpu cortex-a72; }

unusable_shim() {
    publish lacking -r linux-x64 --no-self-contained
    cp unpacked/runtimes/linux-arm64/native/libptycore.so lacking/out
    expect 'pair echoes: x.*openpty: 0.*cannot load libptycore.so.*another architecture than X64' dotnet lacking/out/lacking.dll
    rm lacking/out/libptycore.so
    expect 'pair echoes: x.*openpty: 0.*cannot load libptycore.so.*not deployed' dotnet lacking/out/lacking.dll
}

# No other system is at hand, so the trimmer rewrites the runtime's answer to "where am I". The library is as packed.
unsupported_platform() {
    local refusal='PlatformNotSupportedException: Pty.Core supports Linux on x64 and arm64' rid
    publish_pretending othersystem System.OperatingSystem 'System.Boolean IsLinux()' false
    expect "supported: False(.*$refusal){3}" othersystem/out/othersystem
    publish_pretending othercpu System.Runtime.InteropServices.RuntimeInformation 'System.Runtime.InteropServices.Architecture get_ProcessArchitecture()' S390x
    expect "supported: False(.*${refusal}[^:]*S390x){3}" othercpu/out/othercpu
    for rid in win-x64 osx-arm64 linux-arm; do
        publish "for-$rid" -r "$rid" --no-self-contained -p:UseAppHost=false
        [ -e "for-$rid/out/Pty.Core.dll" ]
    done
}

[ $# -gt 0 ] || set -- package_contents documentation_has_the_public_types_alone a_project_for_windows_is_warned \
    packed_binaries packing_fails_without_an_architecture framework_dependent installing_as_the_readme_says through_another_library \
    project_reference_to_a_clone trimmed opening_alone_carries_no_emulator single_file native_aot \
    on_musl on_emulated_arm64 on_dotnet_11 unprivileged bare_root on_linux_5_10_x64 on_current_linux_arm64 unusable_shim unsupported_platform
run_checks "$@"
