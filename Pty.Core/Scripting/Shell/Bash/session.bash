# shellcheck shell=bash disable=SC2154 # the host and the other scripts set variables too
# What a session's bash loads first. The shell is not interactive, so it has no prompt, history or job notices. It reads
# its script from a socket at descriptor 0, a command at a time (see command.bash), and reports on the same socket.
#
# A command may change anything, so nothing here needs PATH, /proc, /dev or a place to write, and builtins are called
# through `builtin`. Bash copies a function at each call, so what is seldom needed has a function of its own.
#
# Each message to the host begins with a NUL, $__pty_token and a NUL, so that stray writes to the socket cannot pass for
# one. A word that names its kind follows, and then its fields. Each of those ends in a NUL.

# The host sends $__pty_recovery after each command. It is a comment with the token, and the lines of recovery.bash.
readonly __pty_token __pty_recovery

# SIGSTKFLT, which nothing else uses, while commands often trap SIGINT.
readonly __pty_stop_signal=16

# Closing stderr hides our lines from `set -x`, unless BASH_XTRACEFD names another file descriptor. Any command that
# changed that would be traced itself, so a redirection evaluates this sum, which is 0. __pty_begin undoes it.
__pty_mute='BASH_XTRACEFD != 2 && (__pty_trace = BASH_XTRACEFD, BASH_XTRACEFD = 2), 0'
__pty_trace=0

# shellcheck disable=SC2016 # expanded when the signal comes
readonly __pty_stop_handler='{ __pty_stop "$?" && \builtin :; } <&"$((${BASH_XTRACEFD:+__pty_mute}))" >&- 2>&-'

__pty_is_running=    # 1 from the start of a command until its report
__pty_status=        # the command's status, once it has ended
__pty_stop_status=   # the status that a stop came with, if one did
__pty_stop_time=     # $SECONDS at that stop
__pty_is_skipping=0  # 1 from that stop until the shell is back at the top level
__pty_had_extdebug=  # set if extdebug was on before that stop
__pty_options=       # the letters of the options that are off only between commands
__pty_input=         # the descriptor at which the commands' standard input waits between them
__pty_is_stdin_saved=     # set while it does
__pty_has_255=       # set if bash began with the terminal at descriptor 255
[[ ! -t 255 ]] || __pty_has_255=1

# Makes redirections permanent. `command` keeps a failure from exiting a POSIX shell, but makes bash 4.4 leak a file
# descriptor.
__pty_redirect() {
    if ((BASH_VERSINFO[0] > 4)); then
        builtin eval "\\command exec $1"
    else
        builtin eval "\\exec $1"
    fi
}

__pty_refuse() {
    builtin printf 'Pty.Core cannot go on: %s\n' "$1" >&2
    builtin exit 2
}

# Stores the next command's text, and prepares its stdin.
__pty_prepare() {
    __pty_text=$1
    __pty_status=
    [[ ${__pty_is_stdin_saved-} && -t 255 ]] || __pty_find_terminal
}

# The same for a long command, of $1 bytes, which bash would read as script with a system call for each byte.
#
# The C locale makes `read` count bytes. It stays until __pty_begin, since it also halves the time to expand the text.
__pty_receive() {
    __pty_prepare ''
    __pty_locale=${LC_ALL+set}${LC_ALL-}
    builtin declare -g LC_ALL=C
    __pty_read "$1" __pty_text || __pty_refuse 'a command was cut short on its way to the shell.'
}

# Reads $1 characters from the socket into variable $2. TMOUT must not cut that short, and may be read-only.
__pty_read() { builtin read ${TMOUT:+"-t86400"} -r -N "$1" "$2"; }

__pty_restore_locale() {
    if [[ $__pty_locale ]]; then
        LC_ALL=${__pty_locale#set}
    else
        builtin unset LC_ALL
    fi
    builtin unset __pty_locale
}

# Copies descriptor $1 to $__pty_input. See __pty_keep_buffer for why not with <&.
__pty_save_stdin() {
    __pty_redirect "$__pty_input>&$1" && __pty_is_stdin_saved=1
}

# Gives the next command the terminal as its input, unless the last one has left it an input.
#
# While a command runs, bash keeps the socket at the next free number after $__pty_input, closed on exec. That is why
# the number is far above those that scripts use or close in a loop.
__pty_find_terminal() {
    # Bash keeps the terminal at 255, and without it can give no job the foreground.
    if [[ ${__pty_has_255-} && ! -t 255 && -t 2 ]]; then
        __pty_redirect '255>&2'
    fi
    [[ -z ${__pty_is_stdin_saved-} ]] || builtin return 0

    builtin local source
    for source in 255 2 1; do
        if [[ -t $source ]] && __pty_save_stdin_highest 9>&"$source" 2>&-; then
            builtin return 0
        fi
    done
    __pty_save_stdin_highest 9</dev/tty 2>&- || __pty_refuse 'the commands have closed every way to the terminal.'
}

# Saves file descriptor 9 at as high a number as `ulimit -n` allows. Reading the limit would take a subshell, which
# Ctrl-C could kill.
__pty_save_stdin_highest() {
    for __pty_input in 1100 1020 508 252 124 60 28 16; do
        if __pty_save_stdin 9; then
            builtin return 0
        fi
    done
    builtin return 1
}

# Bash 5.0 to 5.2 crash at `3<&0` if descriptor 0 is their script and has no buffer, and eval takes that buffer away. So
# this keeps a copy of the file descriptor, with the buffer, for __pty_begin to put back. Bash 4.4 would free it twice.
__pty_keep_buffer() {
    __pty_put_back=
    if ((BASH_VERSINFO[0] > 4)); then
        command exec {__pty_copy}<&0
        __pty_put_back="<&$__pty_copy $__pty_copy<&-"
    fi
}

# Runs just before a command. It leaves $? as $1, and sets the traps in $2 again.
__pty_begin() {
    __pty_redirect "$__pty_put_back $__pty_input<&-"
    __pty_is_stdin_saved=
    # shellcheck disable=SC2064 # the variable holds the handler
    builtin trap "$__pty_stop_handler" "$__pty_stop_signal"
    [[ -z ${__pty_locale+set} ]] || __pty_restore_locale
    [[ -z ${2-} ]] || builtin eval -- "$2"
    __pty_is_running=1
    [[ -z ${__pty_options-} ]] || __pty_resume_options

    # A command is traced before its redirections are made, so this one still is where nobody sees it.
    builtin return "$1" <&"$((__pty_trace && (BASH_XTRACEFD = __pty_trace, __pty_trace = 0)))"
}

__pty_resume_options() {
    builtin set "-$__pty_options"
    __pty_options=
    builtin export -n __pty_options
}

# Runs just after a command that ended with status $1, unless that was stopped or made bash drop the rest of its line.
__pty_end() {
    __pty_status=$1
    __pty_repair
    (($1 != 1 && $1 != 2)) || __pty_check_syntax_error
    __pty_save_stdin 0 || builtin :
}

__pty_check_syntax_error() {
    # An unclosed $( leaves the parser of bash 5.2 in a state that corrupts its heap. A simpler error resets it.
    if ((BASH_VERSINFO[0] > 4 && __pty_status == 2)); then
        command eval ')' || builtin :
    fi

    # Bash 4.4 gives 1 for a syntax error in eval, where later versions give 2.
    if ((BASH_VERSINFO[0] == 4 && __pty_status == 1)); then
        __pty_probe=$(builtin eval $'\\builtin set -n\n'"$__pty_text") || __pty_status=2
    fi
}

# Turns off, until the next command, the options that would show or disturb what is ours.
__pty_suspend_options() {
    __pty_options+=${-//[^aekuvxET]/}
    builtin set +aekuvxET
    [[ $__pty_options != *a* ]] || builtin export -n "${!__pty_@}"
    builtin unset -f __pty_
}

# Undoes what would keep `builtin` from working.
__pty_repair() {
    __pty_probe=
    builtin printf -v __pty_probe 1 || __pty_probe=
    [[ $__pty_probe ]] || unset -f builtin
    builtin enable break eval export local printf pwd read return set shift shopt trap
}

# Handles the host's signal, and Ctrl-C. Bash has no way to abandon a command and live on. So this sets a DEBUG trap
# that, under extdebug, skips every command and leaves every loop until the report. $1 is the status at the signal.
__pty_stop() {
    [[ ${__pty_is_running-} == 1 && -z ${__pty_stop_status-} ]] || builtin return 1

    # 144 is a builtin that the host's own signal has ended.
    __pty_stop_status=$(($1 > 128 && $1 != 144 ? $1 : 130))
    __pty_stop_time=${SECONDS-0}
    __pty_is_skipping=1
    __pty_options+=${-//[^eET]/}
    __pty_had_extdebug=
    ! builtin shopt -q extdebug || __pty_had_extdebug=1
    builtin set +e
    builtin shopt -s extdebug

    # A read of the terminal starts again after the signal, and then finds the end of its input.
    if [[ -t 0 ]]; then
        __pty_redirect '</dev/null' || __pty_redirect '<&-'
    fi

    # If a builtin is still blocked after 4 s, shift's "too many arguments" error unwinds the shell. That is the second
    # choice because it leaves bash believing that a trap is running.
    builtin trap '{
        if [[ $BASH_COMMAND == __pty_check || ${FUNCNAME-} == __pty_check ]] || ((!__pty_is_skipping)); then
            \builtin trap - DEBUG
        else
            ((${SECONDS-0} - __pty_stop_time < 4)) || \builtin shift 1 2
            ! \builtin break 9999
        fi
    } >&- 2>&-' DEBUG
}

# Undoes what __pty_stop has set.
__pty_end_stop() {
    __pty_status=$__pty_stop_status
    builtin set +ET
    [[ ${__pty_had_extdebug-} ]] || builtin shopt -u extdebug
}

# Checks that stdin is the socket again, because bash is about to run whatever it reads there, and then reports. Finding
# the recovery lines proves that it is, and reading them here keeps them from being run.
__pty_check() {
    __pty_is_running=
    [[ ${__pty_status-} ]] || __pty_repair
    __pty_probe=
    if builtin read -t 0; then
        __pty_read "${#__pty_recovery}" __pty_probe || __pty_probe=
    fi
    [[ $__pty_probe == "$__pty_recovery" ]] || __pty_lose_socket
    __pty_report 1
}

__pty_lose_socket() {
    __pty_refuse "the command has closed descriptor $((__pty_input + 1)), which the session needs." 2>&255
}

# Tells the host how a command ended. $1 is the status if the command has left none.
__pty_report() {
    __pty_is_running=
    [[ -z ${__pty_stop_status-} ]] || __pty_end_stop
    [[ $- != *[aekuvxET]* ]] || __pty_suspend_options
    [[ $__pty_monitor != paused && ${SHELLOPTS@a}$__pty_monitor != *xon ]] || __pty_check_monitor
    [[ -z $__pty_has_hooks || ! -e /dev/null ]] || __pty_run_hooks "${__pty_status:-$1}" </dev/null &>/dev/null
    builtin printf '\0%s\0report\0%s\0%s\0%s\0' "$__pty_token" "$$" "${__pty_status:-$1}" "$__pty_stop_status" >&0
    builtin trap -p DEBUG RETURN >&0
    builtin trap - DEBUG RETURN
    __pty_stop_status=
    __pty_text=
    {
        builtin printf '\0'
        builtin trap -p INT
        builtin printf '\0'
        builtin trap -p EXIT
        builtin printf '\0'
        builtin declare -p LC_ALL || builtin :
        builtin printf '\0'
        builtin pwd -L || builtin printf '%s\n' "$PWD"
        builtin printf '\0'
        builtin compgen -e || builtin :
        builtin printf '\0'
    } >&0 || builtin :
}

# Sends the exported variables and the umask, which a duplicate needs while this shell is busy or gone. The host asks after
# each report, and gives the names from it if they have changed. `export -p` takes a time that grows with the square of
# the number of all variables, so it serves only a bash that lacks `compgen`.
__pty_send_exports() {
    (($# == 0)) || __pty_exported=("$@")
    builtin printf '\0%s\0exports\0' "$__pty_token"
    if [[ ${__pty_exported-} ]]; then
        builtin declare -p "${__pty_exported[@]}" 2>&- || builtin :
    else
        builtin export -p
    fi
    builtin umask -p
    builtin printf '\0'
}

# Sends the host a script that gives another shell this one's state.
__pty_send_state() {
    builtin printf '\0%s\0state\0' "$__pty_token"
    (__pty_print_variables __pty_is_own)
    builtin declare -p __pty_has_hooks
    __pty_print_limits
    __pty_print_functions
    builtin set +o
    builtin shopt -p
    builtin alias -p
    [[ -z $__pty_options ]] || builtin printf '\\builtin set -%s\n' "$__pty_options"
    builtin printf '\0'
}

# The reply to a request that has no other.
__pty_send_empty_state() { builtin printf '\0%s\0state\0\0' "$__pty_token"; }

# Unsets this shell's environment variables before it takes another shell's, which may lack some of them.
__pty_forget_exports() {
    builtin local __pty_name
    __pty_list_variables
    for __pty_name in "${__pty_names[@]}"; do
        if ! __pty_is_own "$__pty_name" && [[ ${!__pty_name@a} == *x* ]]; then
            builtin unset "$__pty_name"
        fi
    done
}

((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) || __pty_refuse "it needs bash 4.4 or later, not $BASH_VERSION."
[[ -t 1 || -t 2 ]] || __pty_refuse 'the wrapper does not pass the terminal on to bash.'
builtin printf '\0' >&0 || __pty_refuse 'the wrapper does not pass its standard input on to bash as it is.'

# The trace attribute lets these see and change the DEBUG and RETURN traps.
declare -frt __pty_begin __pty_end __pty_stop __pty_check __pty_report __pty_end_stop
declare -fr __pty_refuse __pty_redirect __pty_prepare __pty_receive __pty_save_stdin __pty_find_terminal __pty_keep_buffer
declare -fr __pty_resume_options __pty_suspend_options __pty_check_syntax_error __pty_repair __pty_lose_socket
declare -fr __pty_save_stdin_highest __pty_read __pty_restore_locale __pty_send_state __pty_send_empty_state __pty_forget_exports
declare -fr __pty_send_exports __pty_is_own __pty_list_variables __pty_print_variables __pty_print_limits __pty_print_functions

# shellcheck disable=SC2064 # the variable holds the handler
trap "$__pty_stop_handler" INT "$__pty_stop_signal"
