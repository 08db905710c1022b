# shellcheck shell=bash
# Ends the reading of start-up files at a command that would hand the terminal to another shell or to a multiplexer.
# What comes after such a line does not run in the user's own terminal either.

__pty_takeover= # that command, once there has been one

__pty_watch_for_takeover() {
    # The files' own DEBUG traps would replace ours, and are not loaded anyway.
    # shellcheck disable=SC2064,SC2317 # called by those files, with their own handlers
    trap() { [[ ${*: -1} == [Dd][Ee][Bb][Uu][Gg] ]] || builtin trap "$@"; }

    # It returns from each function and file in turn. $_ comes last, so that the trap leaves it as it was.
    builtin set -T
    builtin trap '! __pty_is_taken_over "${#BASH_SOURCE[@]}" "$_" || builtin return 0' DEBUG
}

# Whether to leave the function or file that is about to run $BASH_COMMAND. $1 is how deep that is.
__pty_is_taken_over() {
    [[ $1 != 0 && $BASHPID == "$$" && ${FUNCNAME[1]-} != __pty_* ]] || builtin return 1
    [[ -z $__pty_takeover ]] || builtin return 0

    # This spares most commands the closer look.
    case $BASH_COMMAND in
    *exec* | *sh* | *SH* | *nu* | *tmux* | *screen* | *byobu* | *zellij*) ;;
    *) builtin return 1 ;;
    esac
    __pty_split_words "$BASH_COMMAND"
    __pty_takes_over "${__pty_words[@]}" && __pty_takeover=$BASH_COMMAND
}

# Splits a command's text into $__pty_words, at blanks outside double quotes, single quotes and parentheses.
__pty_split_words() {
    builtin local - IFS=$' \t\n' part word='' marks
    builtin set -f
    __pty_words=()
    for part in ${1:0:300}; do
        word+=$part
        marks=${word//[^\"\'\`()]/}
        if ((${#marks} % 2 == 0)); then
            __pty_words+=("${word//[\"\'\\]/}")
            word=
        fi
    done
}

# Whether these words, which have not been expanded, are such a command.
__pty_takes_over() {
    while [[ ${1-} == *=* || ${1-} == command || ${1-} == builtin || ${1-} == env ]]; do
        builtin shift
    done

    builtin local program=${1-} variable=${1//[\$\{\}]/}
    [[ $program != \$* || $variable != [A-Za-z_]* || $variable == *[^A-Za-z0-9_]* ]] || program=${!variable-}
    builtin shift
    case ${program##*/} in
    exec) __pty_names_program "$@" ;;
    zsh | fish | nu | xonsh | elvish | pwsh | tcsh | csh | ksh | mksh) __pty_are_only_options "$@" ;;
    tmux | byobu | zellij) __pty_opens_session "$@" ;;
    screen) [[ " $* " != *' -'[lXQv]* && " $* " != *' -wipe '* ]] ;;
    *) builtin return 1 ;;
    esac
}

# With nothing but redirections, exec replaces no shell. Bash writes those last.
__pty_names_program() { [[ ${1-} && $1 != *[\<\>]* ]]; }

# A shell that is given a command, a script or a redirected input ends by itself.
__pty_are_only_options() {
    builtin local word
    for word; do
        case $word in
        -c | -[!-]*c* | --command* | --version | --help | -v) builtin return 1 ;;
        -* | \$*) ;;
        *\>*) builtin return 0 ;;
        *) builtin return 1 ;;
        esac
    done
}

__pty_opens_session() {
    while [[ ${1-} == -* ]]; do
        case $1 in
        -V | --version) builtin return 1 ;;
        -[LSfT]) builtin shift ;;
        esac
        builtin shift || builtin break
    done
    case ${1-new} in
    new | new-s* | a | at | att* | start | start-server | *\>*) ;;
    *) builtin return 1 ;;
    esac
}
