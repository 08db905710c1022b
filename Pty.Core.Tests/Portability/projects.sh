# shellcheck shell=bash
# Makes the projects and root directories that run.sh checks. Paths are relative to its temporary folder.

# The projects get a package cache of their own, where no earlier Pty.Core of the same version can be waiting.
set_up_feed() {
    local version=${1##*/Pty.Core.}
    mkdir feed
    cp "$1" feed
    package_reference="<PackageReference Include=\"Pty.Core\" Version=\"${version%.nupkg}\" />"
}

# new_project NAME OUTPUT_TYPE ITEM
new_project() {
    mkdir "$1"
    cat >"$1/$1.csproj" <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>$2</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
    <InvariantGlobalization>true</InvariantGlobalization>
    <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
    <MSBuildTreatWarningsAsErrors>true</MSBuildTreatWarningsAsErrors>
    <TrimmerSingleWarn>false</TrimmerSingleWarn>
    <NuGetAudit>false</NuGetAudit>
    <RestorePackagesPath>$PWD/packages</RestorePackagesPath>
    <RestoreAdditionalProjectSources>$PWD/feed</RestoreAdditionalProjectSources>
  </PropertyGroup>
  <ItemGroup>$3</ItemGroup>
</Project>
END
    [ "$2" != Exe ] || echo 'return await Consumer.RunAsync(args);' >"$1/Program.cs"
}

# publish NAME [OPTION...]: a new program that uses the package, published to NAME/out. $program names its source.
publish() {
    new_project "$1" Exe "$package_reference"
    cp "${here:?}/${program:-Consumer.cs}" "$1"
    quietly dotnet publish "$1" -o "$1/out" "${@:2}"
}

# run_readme_programs NAME: in a project that refers to the library.
run_readme_programs() {
    (out=$PWD/$1 && cd "${root:?}" && extract_code "$out" README.md)
    echo 'await (Task)Type.GetType(args[0])!.GetMethod("Run")!.Invoke(null, null)!;' >"$1/Program.cs"
    sed -i 's#<OutputType>#<AssemblyName>blocks</AssemblyName>&#' "$1/$1.csproj"
    quietly dotnet publish "$1" -o "$1/bin"
    run_extracted_code "$1"
}

# Several checks run these two, and any of them may be the first.
publish_trimmed() { [ -d trimmed/out ] || publish trimmed -r linux-x64 -p:PublishTrimmed=true; }

publish_aot() { [ -d aot/out ] || publish aot -p:PublishAot=true; }

# publish_pretending NAME TYPE SIGNATURE VALUE: the same, with one of the runtime's methods returning VALUE.
publish_pretending() {
    cat >"$1.xml" <<END
<linker><assembly fullname="System.Private.CoreLib"><type fullname="$2">
  <method signature="$3" body="stub" value="$4" />
</type></assembly></linker>
END
    publish "$1" -r linux-x64 -p:PublishTrimmed=true "-p:_ExtraTrimmerArgs=--substitutions $PWD/$1.xml"
}

# publish_tests RID SHIM_RID: the test suite for another platform, with the shim from the package.
publish_tests() {
    build publish Pty.Core.Tests -r "$1" --self-contained -o "$PWD/tests-$1" --artifacts-path "$PWD/build-$1" \
        -p:RunAnalyzers=false
    cp "unpacked/runtimes/$2/native/libptycore.so" "tests-$1"
}

# install_runtime VERSION FOLDER: a .NET installation that has only that runtime, made of its runtime pack.
install_runtime() {
    local pack=packages/microsoft.netcore.app.runtime.linux-x64/$1/runtimes/linux-x64 shared=$2/shared/Microsoft.NETCore.App/$1
    new_project "$2" Library "<PackageDownload Include=\"Microsoft.NETCore.App.Runtime.linux-x64\" Version=\"[$1]\" />"
    quietly dotnet restore "$2"
    mkdir -p "$shared" "$2/host/fxr/$1"
    cp "$pack"/lib/*/* "$pack"/native/* "$shared"
    mv "$shared/libhostfxr.so" "$2/host/fxr/$1"
    cp -L "$(command -v dotnet)" "$2"
}

# Clones the source as it is now, committed or not.
clone() {
    if [ ! -d source.git ]; then
        git init -q --bare source.git
        git -C "${root:?}" --git-dir="$PWD/source.git" --work-tree=. add -A
        git -C "$root" --git-dir="$PWD/source.git" --work-tree=. -c user.name=check -c user.email= commit -qm "The source"
    fi
    git clone -q "file://$PWD/source.git" "$1"
}

# Copies a published executable to a folder with nothing else in it, and prints its path.
alone() {
    mkdir "$1/alone"
    cp "$1/out/$1" "$1/alone"
    echo "$1/alone/$1"
}

# The runtime needs libstdc++, which Debian has only for glibc. That one loads on musl once a stand-in for glibc's
# loader defines the few names that musl lacks.
musl_libraries() {
    mkdir "$1"
    cp -L "$(cc -print-file-name=libstdc++.so.6)" "$(cc -print-file-name=libgcc_s.so.1)" "$1"
    cc -Wall -Wextra -Werror -shared -fPIC -nostdlib -U_FORTIFY_SOURCE "$here/glibc-names.c" -o "$1/ld-linux-x86-64.so.2"
}

# make_root FOLDER FILE...: the files in /app, the libraries that they link to, and places for /dev and /proc.
make_root() {
    local library
    mkdir -p "$1"/{app,dev/pts,proc}
    cp "${@:2}" "$1/app"
    # The tracing provider is optional, and the only part that links to more.
    rm -f "$1/app/libcoreclrtraceptprovider.so"
    for library in $(find "$1/app" -type f ! -name '*.dll' -exec ldd {} + 2>/dev/null | grep -oP '(?<=\s)/\S+(?= \()' | grep -v "^$PWD" | sort -u); do
        cp -L --parents "$library" "$1"
    done
}

# in_root FOLDER UID COMMAND...
in_root() {
    # shellcheck disable=SC2016 # expanded by the inner shell
    unshare --pid --fork --kill-child --mount-proc sh -ec '
        root=$1 user=$2; shift 2
        mount -t proc proc "$root/proc"
        mount -t devpts -o newinstance,ptmxmode=666,max=8 devpts "$root/dev/pts"
        ln -sf pts/ptmx "$root/dev/ptmx"
        for device in null urandom; do touch "$root/dev/$device"; mount --bind "/dev/$device" "$root/dev/$device"; done
        exec chroot --userspec="$user:$user" "$root" "$@"' sh "$@"
}
