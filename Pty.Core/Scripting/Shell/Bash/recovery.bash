# shellcheck shell=bash disable=SC2154,SC2034 # the variables of session.bash
# Follows command.bash, and runs only if an error has made bash drop the rest of that. A stop that skips commands does
# not skip a group's redirection, so that is where the skipping ends. A stop that came later would skip the report, so
# the command stops counting as running there too.
#
# Muting the trace has a line of its own, since a BASH_XTRACEFD that is read-only or no number makes it fail.
# shellcheck disable=SC1102,SC2205,SC2283,SC2086 # it cannot parse an operator that comes from an expansion
{ ((1)); } <&"$((__pty_status = ${__pty_status:-$?}, ${BASH_XTRACEFD:+__pty_mute +} 0))" >&- 2>&-
{
    [[ ${BASH_XTRACEFD:-2} == 2 ]] || __pty_mute=0 __pty_trace=0
    __pty_repair
    __pty_report 1
} <&"$((__pty_is_running = __pty_is_skipping = 0))" >&- 2>&-
