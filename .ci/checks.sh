# shellcheck shell=bash
# Runs checks, which are shell functions, and counts them. A check that runs a test suite counts as that suite's tests.

# exits CODE PATTERN COMMAND...: the command ends in time with that code, and its output, taken as one text, matches the pattern.
exits() {
    local code=$1 pattern=$2 status=0 output limit=(timeout 120)
    shift 2
    [ "$(type -t "$1")" != function ] || limit=()
    output=$("${limit[@]}" "$@" </dev/null 2>&1) || status=$?
    [ "$status" -eq "$code" ] || die "$* exited with $status, not $code: $output"
    [[ $output =~ $pattern ]] || die "$* did not print /$pattern/: $output"
}

expect() { exits 0 "$@"; }

# extract_code FOLDER PAGE...: each ```csharp block becomes a class whose Run is the block, unless it is an NUnit fixture.
extract_code() {
    awk -v out="$1" '
        /^```csharp$/ { name = "In_" FILENAME "_" FNR; gsub(/[^A-Za-z0-9]/, "_", name); file = out "/" name ".cs"; opened = fixture = 0; next }
        file && /^```$/ { print fixture ? "" : "} }" >file; close(file); file = ""; next }
        /^using NUnit/ { fixture = 1 }
        file && !opened && !fixture && !/^(using [A-Za-z0-9.]+;)?$/ {
            print "static class " name " { public static async Task Run() {" >file
            opened = 1
        }
        file { print >file }' "${@:2}"
}

# run_extracted_code FOLDER: gives each of those classes' names to the program FOLDER/bin/blocks.dll.
run_extracted_code() {
    local block
    for block in "$1"/In_*.cs; do
        quietly timeout 60 dotnet "$1/bin/blocks.dll" "$(basename "$block" .cs)" || die "$block failed."
    done
}

skip() {
    echo "SKIPPED: $*"
    echo "0 0 1" >>"${counts:?}"
    exit 0
}

# suite COMMAND...: runs a command that ends with the line "N passed, N failed, N skipped", and takes its counts over.
suite() {
    local log status=0
    log=$(mktemp)
    "$@" </dev/null 2>&1 | tee "$log" | sed -u 's/^/  | /' || status=$?
    tail -n 1 "$log" | sed -En 's/^([0-9]+) passed, ([0-9]+) failed, ([0-9]+) skipped$/\1 \2 \3/p' >>"${counts:?}"
    rm "$log"

    # 77 means that every test was skipped. The suite has printed the reasons, and its counts say so.
    [ "$status" -eq 77 ] || return "$status"
}

# The end of each failed check's output is shown again above the last line, since a long log is read from its end.
run_checks() {
    local check verdict started status passed=0 failed=0 skipped=0 p f s counts output failures=
    counts=$(mktemp) output=$(mktemp)
    for check; do
        started=$SECONDS
        : >"$counts"
        # As the condition of an if, the subshell would ignore set -e.
        set +e
        (
            set -e
            "$check"
        ) 2>&1 | tee "$output"
        status=${PIPESTATUS[0]}
        set -e
        read -r p f s <"$counts" || read -r p f s <<<"$((status == 0)) 0 0"
        [ "$status" -eq 0 ] || [ "$f" -gt 0 ] || f=1
        passed=$((passed + p)) failed=$((failed + f)) skipped=$((skipped + s))
        verdict=ok
        [ "$p" -gt 0 ] || verdict=skipped
        [ "$f" -eq 0 ] || verdict=FAILED
        echo "$verdict: ${check//_/ } ($((SECONDS - started)) s)"
        [ "$f" -eq 0 ] || failures+="FAILED: ${check//_/ }, which ended with:"$'\n'$(tail -n 10 "$output")$'\n'
    done
    rm "$counts" "$output"
    printf %s "$failures"
    echo "$passed passed, $failed failed, $skipped skipped"
    [ "$failed" -eq 0 ]
}
