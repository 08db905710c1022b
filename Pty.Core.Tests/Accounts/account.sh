#!/usr/bin/env bash
# account.sh COMMAND...: runs a command as the ordinary user "tester", whose password is "sesame", who may use sudo and
# can log in to an sshd on localhost. Needs root.
#
# All of that exists only in private pid, mount and network namespaces, over a throw-away /etc, /home and /var. The
# checkout, .NET and Node.js stay where they are, though they lie in somebody's home.
set -euo pipefail

if [ $$ -ne 1 ]; then
    exec unshare --pid --fork --kill-child --mount-proc --net --uts bash "$0" "$@"
fi

user=tester
id=61234
as_user=(setpriv --reuid="$id" --regid="$id" --clear-groups)

folder_of() { dirname "$(readlink -f "$(command -v "$1" || command -v sh)")"; }

throw_away() {
    local layer=/run/layers$1
    mkdir -p "$layer"/{upper,work}
    mount -t overlay -o "lowerdir=$1,upperdir=$layer/upper,workdir=$layer/work" overlay "$1"
}

# bring_back FOLDER DESCRIPTOR: makes a folder reachable that has been covered, or lies in one that is closed.
bring_back() {
    local closed=$1
    ! "${as_user[@]}" test -x "$1" || return 0
    until "${as_user[@]}" test -x "$(dirname "$closed")"; do
        closed=$(dirname "$closed")
    done
    [ "$closed" = "$1" ] || [ ! -d "$closed" ] || mount -t tmpfs -o mode=755 none "$closed"
    mkdir -p "$1"
    mount --no-canonicalize --bind "/proc/self/fd/$2" "$1"
}

make_machine() {
    local folder fd
    local -A held=()
    for folder in "$(dirname "$0")/../.." "$(folder_of dotnet)" "$(folder_of node)/.."; do
        folder=$(readlink -f "$folder")
        [ -z "${held[$folder]-}" ] || continue
        exec {fd}<"$folder"
        held[$folder]=$fd
    done

    mount -t devpts -o newinstance,ptmxmode=666,mode=620,gid="$(getent group tty | cut -d: -f3)",max=1024 devpts /dev/pts
    mount -t tmpfs -o mode=755 none /run
    for folder in /etc /usr /var; do
        throw_away "$folder"
    done
    mount -t tmpfs -o mode=755 none /home
    mount -t tmpfs -o mode=1777 none /tmp
    for folder in "${!held[@]}"; do
        fd=${held[$folder]}
        bring_back "$folder" "$fd"
        exec {fd}<&-
    done

    ip link set lo up
    hostname testbed
    echo '127.0.0.1 localhost testbed' >/etc/hosts
}

make_user() {
    useradd --uid "$id" --user-group --create-home --shell /bin/bash -K UID_MAX="$id" -K GID_MIN="$id" -K GID_MAX="$id" "$user"
    useradd --uid "$((id + 1))" --no-create-home -K UID_MAX="$((id + 1))" stranger
    echo "$user:sesame" | chpasswd
    printf '%s\n' 'Defaults use_pty, !lecture, secure_path=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin' \
        "$user ALL=(ALL:ALL) ALL" >/etc/sudoers
}

start_sshd() {
    local keys=/home/$user/.ssh
    mkdir -p /run/sshd "$keys"
    ssh-keygen -q -t ed25519 -N '' -f /run/sshd-key
    ssh-keygen -q -t ed25519 -N '' -f "$keys/id_ed25519"
    cp "$keys/id_ed25519.pub" "$keys/authorized_keys"
    echo "localhost $(cat /run/sshd-key.pub)" >"$keys/known_hosts"

    # The usual exchange of keys takes a fifth of a second of a processor for each login.
    echo 'KexAlgorithms curve25519-sha256' >"$keys/config"
    chown -R "$user:" "$keys"
    "$(command -v sshd)" -f /dev/null -h /run/sshd-key -o ListenAddress=127.0.0.1 -o PrintLastLog=no -o MaxStartups=100
}

PATH=$PATH:/usr/sbin:/sbin
umask 022
make_machine
make_user
start_sshd

# Only the tests' own settings come along. As pid 1, this shell stays to reap.
settings=()
for name in "${!PTY_TEST_@}" "${!DOTNET_@}" "${!XTERM_@}"; do
    settings+=("$name=${!name}")
done
cd "/home/$user"
"${as_user[@]}" env -i HOME="$PWD" USER="$user" LOGNAME="$user" SHELL=/bin/bash PATH="$PATH" LANG=C.UTF-8 \
    PTY_TEST_ACCOUNT=1 ${settings[@]+"${settings[@]}"} "$@"
exit
