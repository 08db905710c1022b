# shellcheck shell=bash disable=SC2154 # the variables are set in session.bash
# What the host sends for each command, after a line that gives the text to __pty_prepare or __pty_receive. Bash reads
# this with a system call for each byte, so the host leaves out comments and indentation.
#
# `>&- 2>&-` keeps a command's tracing and DEBUG trap from showing what is ours. It is all one group so that bash has
# read it before the command can turn on `set -v` or define an alias.
{
    {
        __pty_keep_buffer
        # Through eval, no text can leave the parser waiting for more. The text's first line calls __pty_begin, so the
        # subscript makes the command's own lines count from 1. The && keeps `set -e` from ending the shell over eval's
        # own status, and `builtin` keeps that option in force inside. Defining a function is the one command that is
        # never traced.
        \builtin eval "${__pty_text[LINENO=0]}" && __pty_() ((1))
        { __pty_end "$?"; } <&"$((${BASH_XTRACEFD:+__pty_mute}))" >&- 2>&-
    } <&"$__pty_input"
    { __pty_check; } >&- 2>&-
}
