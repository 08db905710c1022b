# shellcheck shell=bash disable=SC1090,SC1091,SC2154 # the user's files, and the other scripts' variables
# Runs in an interactive login bash of its own, after state.bash, since most start-up files return at once in any other.
# It reads them, and sends the host a script that gives a session what they have set up. Descriptor 9 is the socket.
#
# It is all one group, so that bash has read it before the files can define aliases. The files are read outside any
# function, where `declare` would make their variables local.
{
    __pty_stays_out() {
        case $1 in
        PS[0-4] | PROMPT_COMMAND | PROMPT_DIRTRIM | MAILCHECK | TMOUT | IFS | OLDPWD | OPTIND) ;;
        HISTCONTROL | HISTFILE | HISTFILESIZE | HISTIGNORE | HISTSIZE | HISTTIMEFORMAT) ;;
        PAGER | GIT_PAGER | MANPAGER | SYSTEMD_PAGER) ;;
        *) __pty_is_own "$1" ;;
        esac
    }

    __pty_list_variables
    __pty_inherited=("${__pty_names[@]}")

    # These are the files that bash itself would read. A user with no profile gets .bashrc, as in a terminal window.
    {
        [[ ! -r /etc/profile ]] || source /etc/profile
        for __pty_file in ~/.bash_profile ~/.bash_login ~/.profile ~/.bashrc; do
            [[ ! -r $__pty_file ]] || break
        done
        [[ ! -r $__pty_file ]] || source "$__pty_file"
    } 9>&-

    builtin set +aeuvx
    builtin trap - DEBUG RETURN ERR
    builtin unset HISTFILE
    {
        builtin printf '\0%s\0state\0' "$__pty_token"
        for __pty_name in "${__pty_inherited[@]}"; do
            [[ -v $__pty_name ]] || __pty_stays_out "$__pty_name" || builtin printf 'unset %s\n' "$__pty_name"
        done
        (__pty_print_variables __pty_stays_out)
        __pty_print_functions
        builtin alias -p
        builtin shopt -p extglob
        builtin printf '%s\n\0' '\builtin shopt -s expand_aliases'
    } >&9
}
