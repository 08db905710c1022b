# shellcheck shell=bash disable=SC2034 # it does not see the export
# What a new session gets after the user's start-up files. Git must not open an editor unasked, and Python's new prompt
# redraws the whole line for each key.
\builtin export GIT_EDITOR=true PYTHON_BASIC_REPL=1
