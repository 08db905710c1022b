# shellcheck shell=bash disable=SC2154 # the variables are set by the host, and in session.bash
# What the host sends for each command. Bash reads it with a system call for each byte, so the host leaves out comments
# and indentation. A line that sets $__pty_text comes before it, and a line "#$__pty_token" takes the place of TOKEN.
#
# `>&- 2>&-` keeps a command's tracing and DEBUG trap from showing what is ours. It is all one group so that bash has
# read it before the command can turn on `set -v` or define an alias.
{
    __pty_prepare
    {
        __pty_keep_buffer
        # Through eval, no text can leave the parser waiting for more. The text's first line calls __pty_begin, so the
        # subscript makes the command's own lines count from 1. The && keeps `set -e` from ending the shell over eval's
        # own status, and `builtin` keeps that option in force inside.
        \builtin eval "${__pty_text[LINENO=0]}" && { ((1)); } >&- 2>&-
        { __pty_end "$?"; } >&- 2>&-
    } <&"$__pty_input"
    { __pty_report 1 check; } >&- 2>&-
}
TOKEN

# Some errors make bash drop the rest of the group, and after a syntax error it loses the next line too. Hence the blank
# line, and a second report, of which only one is sent. A stop that skips commands does not skip a group's redirection.
{ __pty_report "$?" trust; } <&"$((__pty_is_skipping = 0))"
