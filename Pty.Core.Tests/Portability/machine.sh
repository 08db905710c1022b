# shellcheck shell=bash
# Boots Debian 12's own kernel under qemu-system, with a program as pid 1.

# Prints the path of the kernel, which is fetched and unpacked but not installed.
fetch_kernel() {
    local package folder=${root:?}/artifacts/kernel
    if [ ! -e "$folder/vmlinuz" ]; then
        kernel_package >/dev/null || [ "$(id -u)" -ne 0 ] || quietly apt-get update -qq
        package=$(kernel_package) || return
        quietly apt-get download "$package"
        mkdir -p "$folder"
        dpkg-deb --fsys-tarfile "$package"_*.deb | tar -xO --wildcards './boot/vmlinuz-*' >"$folder/partial"
        mv "$folder/partial" "$folder/vmlinuz"
    fi
    echo "$folder/vmlinuz"
}

kernel_package() { apt-cache depends linux-image-cloud-amd64 2>/dev/null | grep -om1 'linux-image-6\.1\.[^ ]*'; }

# boot KERNEL PROGRAM: prints what the program does. Its end is a kernel panic, which ends the machine.
boot() {
    make_root machine "$2"
    mkdir -p machine/bin
    cp "$(command -v busybox)" machine/bin
    cat >machine/init <<END
#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
mkdir /dev/pts
mount -t devpts devpts /dev/pts
PATH=/bin exec /app/${2##*/}
END
    chmod +x machine/init
    (cd machine && find . | busybox cpio -o -H newc 2>/dev/null) >initrd
    timeout 400 qemu-system-x86_64 -nodefaults -display none -serial stdio -no-reboot -cpu max -smp 2 -m 1024 \
        -kernel "$1" -initrd initrd -append 'console=ttyS0 loglevel=0 panic=-1'
}
