# shellcheck shell=bash
# Boots Debian's own kernels under qemu-system, with a program as pid 1.

# fetch_machine RELEASE ARCHITECTURE: prints a folder with that release's kernel and a static busybox. Nothing is installed.
fetch_machine() {
    local folder=${root:?}/artifacts/machines/$1-$2 unpacked=$PWD/debian-$1-$2 image
    if [ ! -e "$folder/vmlinuz" ]; then
        # The small package that follows a release's kernel names the real one.
        unpack_from_debian "$1" "linux-image-cloud-$2" "$unpacked" "$2" || return
        image=$(dpkg-deb -f "$unpacked/linux-image-cloud-$2"_*.deb Depends | grep -om1 'linux-image-[^ ,]*')
        unpack_from_debian "$1" "$image" "$unpacked" "$2" && unpack_from_debian "$1" busybox-static "$unpacked" "$2" || return
        mkdir -p "$folder"
        cp "$(find "$unpacked" -type f -name busybox -size +100k)" "$folder"
        cp "$unpacked"/boot/vmlinuz-* "$folder/vmlinuz"
    fi
    echo "$folder"
}

# boot FOLDER PROGRAM CONSOLE QEMU...: prints what the static program does. Its end is a kernel panic, which ends the machine.
boot() {
    local files=$2.root
    mkdir -p "$files"/{bin,dev,proc,cgroup}
    cp "$1/busybox" "$files/bin"
    cp "$2" "$files/program"
    cat >"$files/init" <<'END'
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
mount -t cgroup2 none /cgroup
mkdir /dev/pts
mount -t devpts devpts /dev/pts
PATH=/bin exec /program
END
    chmod +x "$files/init"
    (cd "$files" && find . | busybox cpio -o -H newc 2>/dev/null) >"$files.cpio"
    timeout 400 "${@:4}" -nodefaults -display none -serial stdio -no-reboot -smp 2 -m 1024 \
        -kernel "$1/vmlinuz" -initrd "$files.cpio" -append "console=$3 loglevel=0 panic=-1"
}

# on_real_kernel RELEASE ARCHITECTURE RID VERSION CONSOLE QEMU...
on_real_kernel() {
    local machine
    have apt-get || skip "needs Debian's packages"
    machine=$(fetch_machine "$1" "$2") || die "The kernel of Debian $1 could not be fetched."
    provide "qemu-system, lld and busybox" "have $6 clang ld.lld busybox" "qemu-system-x86 qemu-system-arm clang lld busybox-static"
    program=RealKernel.cs publish "kernel-$2" -r "$3" -p:PublishAot=true -p:StripSymbols=false \
        -p:StaticExecutable=true -p:LinkerFlavor=lld -p:PositionIndependentExecutable=false
    expect "pid 1 on Linux $4.*all passed" boot "$machine" "kernel-$2/out/kernel-$2" "${@:5}"
}
