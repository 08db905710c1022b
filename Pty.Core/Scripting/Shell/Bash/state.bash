# shellcheck shell=bash
# Prints a shell's state as a script for another. Both a session and the shell of startup.bash load this.

# Whether variable $1 describes this very process, so that no other may take it over.
__pty_is_own() {
    case $1 in
    __pty_* | _ | BASH | BASHOPTS | BASHPID | BASH_ALIASES | BASH_ARG[CV] | BASH_ARGV0 | BASH_CMDS | BASH_COMMAND) ;;
    BASH_EXECUTION_STRING | BASH_LINENO | BASH_MONOSECONDS | BASH_REMATCH | BASH_SOURCE | BASH_SUBSHELL | BASH_VERS*) ;;
    COLUMNS | DIRSTACK | EPOCHREALTIME | EPOCHSECONDS | EUID | FUNCNAME | GROUPS | HISTCMD | LINENO | LINES) ;;
    PIPESTATUS | PPID | PWD | RANDOM | SECONDS | SHELLOPTS | SHLVL | SRANDOM | UID) ;;
    *) builtin return 1 ;;
    esac
}

# Sets $__pty_names to the names of all variables. Each listing takes bash a time that grows with the square of their
# number, so one `compgen` is better than an expansion for each letter. But some builds of bash lack it.
__pty_list_variables() {
    builtin local __pty_letter __pty_listed
    if __pty_listed=$(builtin compgen -v 2>&-); then
        builtin eval "__pty_names=($__pty_listed)"
        builtin return 0
    fi
    __pty_names=()
    for __pty_letter in {A..Z} {a..z} _; do
        builtin eval "__pty_names+=(\"\${!$__pty_letter@}\")"
    done
}

# Leaves out those for which function $1 succeeds. Call it in a subshell.
__pty_print_variables() {
    builtin shopt -u nocasematch
    __pty_list_variables
    for __pty_name in "${__pty_names[@]}"; do
        "$1" "$__pty_name" || builtin declare -p "$__pty_name"
    done
}

# The umask, and each limit. A soft limit comes on both sides of the hard one, since either may have to move first.
__pty_print_limits() {
    builtin local letter kind
    builtin umask -p
    for letter in c d e f i l m n q r s t u v x; do
        for kind in S H S; do
            builtin printf '\\builtin ulimit -%s ' "$kind$letter"
            builtin ulimit "-$kind$letter" || builtin printf 'soft\n'
        done
    done
}

# Their aliases are expanded already, and their patterns may need extglob. Ours are read-only there, and are refused.
__pty_print_functions() {
    builtin printf '%s\n' '\builtin shopt -u expand_aliases' '\builtin shopt -s extglob'
    builtin declare -f
}
