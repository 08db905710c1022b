#!/usr/bin/env bash
# Renews the README's picture, screen.svg.
set -euo pipefail
cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.."

lines="['Wide:   日本語 中文 한국어', 'Narrow: abcdef abcd abcdef', 'Marks:  naïve café Ελλάδα', 'Lines:  ├──┼──┤ ░▒▓█ ←↑→↓']"
LC_ALL=C.UTF-8 dotnet run docs/examples/screenshot.cs -- docs/screen.svg vim --clean -n \
    -c 'set number nowrap laststatus=2 shortmess+=F background=dark' docs/examples/screenshot.cs \
    -c "call popup_create($lines, #{line: 2, col: 48, border: [], padding: [0, 1, 0, 1], highlight: 'Question', title: ' ToSvg '})"
