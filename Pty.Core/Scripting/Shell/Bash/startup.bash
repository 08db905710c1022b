# shellcheck shell=bash disable=SC1090,SC1091,SC2154 # the user's files, and the other scripts' variables
# Runs in an interactive login bash of its own, after state.bash and startup-guard.bash, since most start-up files
# return at once in any other. It reads them, and sends the host a script that gives a session what they have set up.
# Descriptor 9 is the socket.
#
# It is all one group, so that bash has read it before the files can define aliases. The files are read outside any
# function, where `declare` would make their variables local.
{
    __pty_is_excluded() {
        case $1 in
        PS[0-4] | PROMPT_DIRTRIM | MAILCHECK | TMOUT | IFS | OLDPWD | OPTIND) ;;
        HISTCONTROL | HISTFILE | HISTFILESIZE | HISTIGNORE | HISTSIZE | HISTTIMEFORMAT) ;;
        PAGER | GIT_PAGER | MANPAGER | SYSTEMD_PAGER) ;;
        *) __pty_is_own "$1" ;;
        esac
    }

    # Splits $1 at its colons into $__pty_list.
    __pty_split_path() {
        builtin local - IFS=:
        builtin set -f
        # shellcheck disable=SC2206 # splitting is the purpose
        __pty_list=($1)
    }

    # Whether PATH has every directory of $1, in that order.
    __pty_path_has() {
        builtin local rest=:${PATH-}: directory
        __pty_split_path "$1"
        for directory in "${__pty_list[@]}"; do
            [[ $rest == *":$directory:"* ]] || builtin return 1
            rest=:${rest#*":$directory:"}
        done
    }

    # Puts the host's PATH back where a file has replaced it. What the file has put before the system's own directories
    # stays in front, and the rest that it names comes last.
    __pty_keep_path() {
        ! __pty_path_has "$__pty_host_path" || builtin return 0
        builtin local directory is_in_front=1 front='' back=''
        __pty_split_path "${PATH-}"
        for directory in "${__pty_list[@]}"; do
            case $directory in
            /usr/local/sbin | /usr/local/bin | /usr/sbin | /usr/bin | /sbin | /bin) is_in_front= ;;
            esac
            if [[ $is_in_front ]]; then
                front+=$directory:
            elif [[ :$__pty_host_path: != *":$directory:"* ]]; then
                back+=:$directory
            fi
        done
        builtin export "PATH=$front$__pty_host_path$back"
    }

    # What the files have set up must last while the session does, so the session runs their EXIT trap, and this shell
    # does not. The arguments are the words of `trap -p EXIT`.
    __pty_take_exit_trap() {
        __pty_exit_trap=${3-}
        builtin trap - EXIT
    }

    __pty_list_variables
    __pty_inherited=("${__pty_names[@]}")
    __pty_host_path=${PATH-}
    __pty_watch_for_takeover

    # These are the files that bash itself would read. A user with no profile gets .bashrc, as in a terminal window.
    {
        [[ ! -r /etc/profile ]] || source /etc/profile
        __pty_keep_path
        for __pty_file in ~/.bash_profile ~/.bash_login ~/.profile ~/.bashrc; do
            [[ ! -r $__pty_file ]] || break
        done
        [[ ! -r $__pty_file ]] || source "$__pty_file"
    } 9>&-

    builtin set +aeuvxT
    builtin trap - DEBUG RETURN ERR
    builtin unset -f trap
    [[ -z $__pty_takeover ]] || builtin printf 'The start-up files were read up to: %s\n' "$__pty_takeover" >&2
    {
        builtin unset HISTFILE
        __pty_keep_path
        builtin eval "__pty_take_exit_trap $(builtin trap -p EXIT)"
        builtin printf '\0%s\0stopped\0%s\0' "$__pty_token" "$__pty_takeover"
        builtin printf '\0%s\0state\0' "$__pty_token"
        for __pty_name in "${__pty_inherited[@]}"; do
            [[ -v $__pty_name ]] || __pty_is_excluded "$__pty_name" || builtin printf 'unset %s\n' "$__pty_name"
        done
        (__pty_print_variables __pty_is_excluded)
        builtin printf '__pty_has_hooks=1 __pty_exit_trap=%q\n' "$__pty_exit_trap"
        __pty_print_limits
        builtin unset -f __pty_watch_for_takeover __pty_is_taken_over __pty_split_words __pty_classify __pty_take_exit_trap
        builtin unset -f __pty_names_program __pty_are_only_options __pty_attaches __pty_screen_attaches
        builtin unset -f __pty_is_excluded __pty_split_path __pty_path_has __pty_keep_path
        __pty_print_functions
        builtin alias -p
        builtin shopt -p extglob
        builtin printf '%s\n\0' '\builtin shopt -s expand_aliases'
    } >&9 2>&-
}
