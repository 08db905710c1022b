# shellcheck shell=bash disable=SC2034,SC2089,SC2090 # it does not see the export, and git parses the quotes
# What a new session gets after the user's start-up files.

# Python's new prompt redraws the whole line for each key.
\builtin export PYTHON_BASIC_REPL=1

# Git must not open an editor unasked. This one leaves the file as it is, and says so. Git has begun a line to say that
# it waits, which the notice replaces.
\builtin export GIT_EDITOR="/bin/sh -c 'printf \"\\r\\033[K%s\\n\" \"[An editor was skipped, so git took the text unedited. \
To edit it, run the command with GIT_EDITOR=vim before it, and use send_input and press.]\" 2>&- >/dev/tty; true' --"
