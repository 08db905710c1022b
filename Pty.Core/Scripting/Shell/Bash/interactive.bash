# shellcheck shell=bash disable=SC2154 # the variables of session.bash
# What an interactive shell does and a script's shell does not: PROMPT_COMMAND's hooks, job control, and SIGHUP to its
# jobs at exit. A session loads this before session.bash.

# shellcheck disable=SC2016 # expanded at the exit
readonly __pty_exit_handler='{ __pty_at_exit "$?" && \builtin :; } <&"$((${BASH_XTRACEFD:+__pty_mute}))" >&- 2>&-'

__pty_has_hooks= # set once the start-up files are loaded, so that PROMPT_COMMAND runs between commands
__pty_exit_trap= # the EXIT trap that those files have set
__pty_monitor=on # job control: "on", "paused" for this command, or "given up"

# Runs what a prompt would run, such as direnv's hook, with $? as $1. It shows nothing, and leaves the options and the
# traps alone.
__pty_run_hooks() {
    # shellcheck disable=SC2034 # for the hooks
    builtin local __pty_hook __pty_set=$SHELLOPTS __pty_shopt=$BASHOPTS PS0 PS1 PS2 HISTFILE=/dev/null
    builtin set +m
    # shellcheck disable=SC2317 # called by the hooks
    trap() { builtin :; }
    for __pty_hook in "${PROMPT_COMMAND[@]}"; do
        __pty_return "$1" && builtin :
        builtin eval -- "$__pty_hook" && builtin :
    done
    builtin unset -f trap
    __pty_switch -uo "$SHELLOPTS" "$__pty_set"
    __pty_switch -so "$__pty_set" "$SHELLOPTS"
    __pty_switch -u "$BASHOPTS" "$__pty_shopt"
    __pty_switch -s "$__pty_shopt" "$BASHOPTS"
}

# Gives `shopt $1` each option of the list $2 that the list $3 lacks. `local -` would do, but not on bash 4.4.
__pty_switch() {
    builtin local rest=$2:
    while [[ $2 != "$3" && $rest ]]; do
        [[ :$3: == *":${rest%%:*}:"* ]] || builtin shopt "$1" "${rest%%:*}"
        rest=${rest#*:}
    done
}

__pty_return() { builtin return "$1"; }

# An exported SHELLOPTS would turn job control on in every script that a command starts. The host calls this before a
# command that may export it.
__pty_pause_monitor() {
    [[ $__pty_monitor == on && $- == *m* ]] || builtin return 0
    __pty_monitor=paused
    builtin set +m
}

__pty_check_monitor() {
    if [[ ${SHELLOPTS@a} == *x* ]]; then
        __pty_pause_monitor
        __pty_monitor='given up'
    else
        builtin set -m
        __pty_monitor=on
    fi
}

# Waits for the line ending that begins the host's next message. A host that is killed closes the socket and hangs up
# the terminal, in either order, and a SIGHUP would cut short an EXIT trap that the end of the script had begun.
__pty_idle() {
    __pty_read 1 __pty_probe || (($? > 128)) || builtin trap '' HUP
}

# Runs at the shell's exit, and leaves $? as $1. A shell that ends between commands has met the end of the socket.
__pty_at_exit() {
    if [[ ${__pty_is_running-} == 1 && -t 255 ]]; then
        __pty_report_exit || builtin :
    else
        __pty_hang_up
    fi
    __pty_clean_up
    builtin return "$1"
}

# Runs the start-up files' EXIT trap, once and silently. The subshell keeps it from exiting this shell.
__pty_clean_up() {
    [[ -z $__pty_exit_trap ]] || (builtin eval -- "$__pty_exit_trap") </dev/null &>/dev/null || builtin :
    __pty_exit_trap=
}

# Tells the host the options and the directory, on the file descriptor where the socket waits meanwhile.
__pty_report_exit() {
    [[ -S /proc/self/fd/$((__pty_input + 1)) ]] && {
        builtin printf '\0%s\0exit\0%s\0' "$__pty_token" "$-"
        builtin pwd -L
        builtin printf '\0'
    } >&"$((__pty_input + 1))"
}

# The host has gone, so the jobs get what they would when a terminal window closes.
__pty_hang_up() {
    while builtin kill -HUP %% || builtin jobs %%; do
        builtin kill -CONT %% || builtin :
        builtin disown %% || builtin break
    done
}

# Puts our EXIT trap before the one that a command has set. The arguments are the words of `trap -p EXIT`.
__pty_guard_exit() {
    [[ ${3-} != - ]] || builtin shift 3
    builtin trap -- "$__pty_exit_handler"$'\n'"${3-}" EXIT
}

declare -fr __pty_run_hooks __pty_switch __pty_return __pty_pause_monitor __pty_check_monitor
declare -fr __pty_idle __pty_at_exit __pty_clean_up __pty_report_exit __pty_hang_up __pty_guard_exit

# shellcheck disable=SC2064 # the variable holds the handler
trap "$__pty_exit_handler" EXIT
