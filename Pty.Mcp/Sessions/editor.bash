# shellcheck shell=bash
# Says so when git skips its editor for GIT_EDITOR=true. Git runs the editor's text with a file's name after it, which
# the colon takes. Before that it has begun a line to say that it waits.
if [[ $(\builtin type -t git) == file ]]; then
    function git {
        if [[ ${GIT_EDITOR-} == true ]]; then
            GIT_EDITOR="printf '\\r\\033[K%s\\n' '[An editor was skipped: GIT_EDITOR is true here, so git took the text \
unedited. To edit it, run the command with GIT_EDITOR=vim before it, and use send_input and press.]' >/dev/tty; :" \
                \command git "$@"
        else
            \command git "$@"
        fi
    }
fi
