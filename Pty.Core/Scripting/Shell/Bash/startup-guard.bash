# shellcheck shell=bash
# Keeps the start-up files from handing the terminal to another program.
#
# At a command that would start another shell, reading stops, since the rest does not run in the user's own terminal
# either. A command that would attach a multiplexer is only skipped, since the bash inside that would read the rest.

__pty_takeover= # the command at which reading has stopped
__pty_action=   # what happens to the current command; see __pty_classify
__pty_skipped=0 # how many commands were skipped

__pty_watch_for_takeover() {
    # The files' own DEBUG traps would replace ours, and are not loaded anyway.
    # shellcheck disable=SC2064,SC2317 # called by those files, with their own handlers
    trap() { [[ ${*: -1} == [Dd][Ee][Bb][Uu][Gg] ]] || builtin trap "$@"; }

    # It returns from each function and file in turn. $_ comes last, so that the trap leaves it as it was.
    builtin set -T
    builtin trap '! __pty_is_taken_over "${#BASH_SOURCE[@]}" "$_" || builtin return 0
        [[ $__pty_action != skip ]]' DEBUG
}

# Whether to leave the function or file that is about to run $BASH_COMMAND. $1 is how deep that is.
__pty_is_taken_over() {
    builtin local last=$__pty_action
    __pty_action=
    if [[ $last == skip ]]; then
        builtin shopt -u extdebug
        builtin set -T
    fi
    [[ $1 != 0 && $BASHPID == "$$" && ${FUNCNAME[1]-} != __pty_* ]] || builtin return 1
    [[ -z $__pty_takeover ]] || builtin return 0

    case $BASH_COMMAND in
    # As in `tmux attach && exit`.
    exit | exit\ * | logout | return) [[ $last != skip ]] || __pty_action=skip ;;
    *exec* | *sh* | *SH* | *nu* | *tmux* | *screen* | *byobu* | *zellij*)
        __pty_split_words "$BASH_COMMAND"
        __pty_classify "${__pty_words[@]}"
        ;;
    esac

    # Under extdebug, a DEBUG trap that fails skips the command. A loop around a multiplexer would then never end.
    if [[ $__pty_action == skip ]] && ((++__pty_skipped < 20)); then
        builtin shopt -s extdebug
        builtin return 1
    fi
    [[ $__pty_action ]] && __pty_action=stop __pty_takeover=$BASH_COMMAND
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

# Sets $__pty_action for these words, which have not been expanded: "stop", "skip", or nothing to run them.
__pty_classify() {
    builtin local has_exec=''
    while [[ ${1-} == *=* || ${1-} == command || ${1-} == builtin || ${1-} == env || ${1-} == exec ]]; do
        [[ $1 != exec ]] || has_exec=1
        builtin shift
    done
    if [[ $has_exec ]] && __pty_names_program "$@"; then
        __pty_action=stop
    fi

    builtin local program=${1-} variable=${1//[\$\{\}]/}
    [[ $program != \$* || $variable != [A-Za-z_]* || $variable == *[^A-Za-z0-9_]* ]] || program=${!variable-}
    builtin shift
    case ${program##*/} in
    zsh | fish | nu | xonsh | elvish | pwsh | tcsh | csh | ksh | mksh) __pty_are_only_options "$@" && __pty_action=stop ;;
    tmux | byobu* | zellij) { [[ $has_exec ]] || __pty_attaches "$@"; } && __pty_action=skip ;;
    screen) { [[ $has_exec ]] || __pty_screen_attaches "$@"; } && __pty_action=skip ;;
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

# Whether tmux or one like it would take the terminal with these arguments.
__pty_attaches() {
    while [[ ${1-} == -* ]]; do
        case $1 in
        -V | --version) builtin return 1 ;;
        -[LSfT]) builtin shift ;;
        esac
        builtin shift || builtin break
    done
    case ${1-new} in
    new | new-s*) [[ ! " $* " =~ \ -[[:alpha:]]*d || " $* " =~ \ -[[:alpha:]]*A || $* == *attach* ]] ;;
    a | at | att* | *\>*) ;;
    *) builtin return 1 ;;
    esac
}

__pty_screen_attaches() { [[ ! " $* " =~ \ -([lXQv]|wipe|dm|d\ -m|m\ -d) ]]; }
