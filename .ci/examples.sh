# shellcheck shell=bash
# The checks of what a reader of the manual runs: ./build.sh run, docs/examples, and the code in the pages.

example() {
    build_example "$1"
    timeout 60 dotnet "${root:?}/artifacts/examples/$1/$1.dll" "${@:2}"
}

# shellcheck disable=SC2016 # expanded by the child
run_command() {
    local run=("$root/build.sh" run)
    cd /usr || return
    expect 'name: +/dev/pts/[0-9]+.*mode: +06[02]0.*size: +24 80.*descriptors: 0 +1 +2$' "${run[@]}"
    expect '^<--help><a b><><\*><\$HOME>$' "${run[@]}" printf '<%s>' --help 'a b' '' '*' '$HOME'
    exits 3 '^/usr vt52.$' env TERM=vt52 "${run[@]}" sh -c 'echo "$PWD $TERM"; exit 3'
    exits 143 '^$' "${run[@]}" sh -c 'kill -TERM $$'
    exits 127 "^Cannot start 'no-such-program': not found" "${run[@]}" no-such-program
    expect 'erase = \^H' "${run[@]}" sh -c 'stty erase ^H; "$@" stty -a' sh "${run[@]}"
    expect 'PIPED' sh -c 'echo piped | "$@" tr a-z A-Z' sh "${run[@]}"
    expect '33 111' "${run[@]}" sh -c 'stty rows 33 cols 111; "$@" stty size' sh "${run[@]}"
}

examples() {
    expect '\\e\[[0-9;]+m.*root' example colours
    expect 'Welcome, guest\. Your password has 11 characters\.' example prompt
    expect 'printed "43 132" and exited with 0' example descriptors
    expect 'Visit 1 to /dev/pts/[0-9]+: COUNT 1.Visit 2 to /dev/pts/[0-9]+: COUNT 2$' example serial
    expect '"Finished","exitCode":0.*"WaitingForInput".*"Sure\? ".*y in /usr.*"Running".*"exitCode":130.*"error":.*"Exited","exitCode":3' agent_requests
    example screenshot "$root/artifacts/example.svg" vim --clean -n LICENSE
    expect '^<svg.*MIT.License.*</svg>' cat "$root/artifacts/example.svg"
}

# The whole programs are driven by tests, as an ordinary user with a loopback of its own.
example_programs() {
    local name
    for name in script job sshd serial panes; do
        build_example "$name"
    done
    suite ./build.sh test ExampleTests
}

agent_requests() {
    example agent <<'END'
{"op": "run", "text": "cd /usr"}
{"op": "run", "text": "read -p 'Sure? ' answer; echo $answer in $PWD"}
{"op": "continue", "text": "y\n"}
{"op": "run", "text": "sleep 60", "seconds": 0.2}
{"op": "interrupt"}
not JSON
{"op": "run", "text": "exit 3"}
END
}

recording_plays() {
    local cast=$root/artifacts/example.cast
    # The pause splits a character between two reads.
    expect 'café' example record "$cast" sh -c 'printf "\033[1mcaf\303"; sleep 0.1; printf "\251\n"'
    expect $'\e\\[1mcafé' env LC_ALL=C.UTF-8 ASCIINEMA_CONFIG_HOME="$root/artifacts/asciinema" ./build.sh run asciinema play "$cast"

    # The recorded program resizes the recorder's terminal, and waits for the change to reach its own.
    # shellcheck disable=SC2016 # expanded by the children
    expect '30 100' ./build.sh run sh -c 'OUTER=$(tty) "$@"' sh dotnet artifacts/examples/record/record.dll "$cast" \
        sh -c 'stty -F "$OUTER" rows 30 cols 100; until [ "$(stty size)" = "30 100" ]; do sleep 0.05; done; stty size'
    expect '"r","100x30"\].*"o","30 100' cat "$cast"
}

# The blocks of the pages and the examples of the doc comments are compiled together, and then run one by one.
code_in_the_manual() {
    local out=$root/artifacts/manual
    rm -rf "$out"
    mkdir -p "$out"
    extract_code "$out" README.md CHANGELOG.md docs/*.md Pty.Core/Package/README.md
    sed -e 's/.*<code>$/```csharp\nusing System.Runtime.InteropServices;\nusing Microsoft.Win32.SafeHandles;\nusing Pty.Core;/' \
        -e 's/^<\/code>.*/```/' Pty.Core/Package/Examples.xml >"$out/examples.md"
    extract_code "$out" "$out/examples.md"
    cat >"$out/Program.cs" <<'END'
if (Type.GetType(args[0]) is { } block)
{
    await (Task)block.GetMethod("Run")!.Invoke(null, null)!;
    return 0;
}

var runner = new NUnit.Framework.Api.NUnitTestAssemblyRunner(new NUnit.Framework.Api.DefaultTestAssemblyBuilder());
runner.Load(typeof(Program).Assembly, new Dictionary<string, object>());
var result = runner.Run(NUnit.Framework.Internal.TestListener.NULL, NUnit.Framework.Internal.TestFilter.Empty);
Console.WriteLine(result.ToXml(recursive: true).OuterXml);
return result is { PassCount: > 0, FailCount: 0 } ? 0 : 1;
END
    cat >"$out/manual.csproj" <<'END'
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><OutputType>Exe</OutputType><AssemblyName>blocks</AssemblyName><EnforceCodeStyleInBuild>false</EnforceCodeStyleInBuild><NoWarn>$(NoWarn);CA1050</NoWarn></PropertyGroup>
  <ItemGroup><ProjectReference Include="../../Pty.Core/Pty.Core.csproj" /><PackageReference Include="NUnit" /></ItemGroup>
</Project>
END
    build build "$out" -c Release -o "$out/bin"
    run_extracted_code "$out"
}

links_in_the_manual() {
    local page link target
    for page in README.md CHANGELOG.md docs/*.md; do
        while read -r link; do
            target=$(dirname "$page")/${link%%#*}
            [[ $link != \#* ]] || target=$page
            [ -e "$target" ] || die "$page links to $link, which does not exist."
            [[ $link != *#* ]] || sed -n 's/^#\+ //p' "$target" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' | grep -x -- "${link#*#}" >/dev/null ||
                die "$page links to $link, which has no such heading."
        done < <(grep -oP '\]\(\K[^):]+(?=\))' "$page")
    done
}

web_terminal() {
    cd Pty.Core.Tests/Web || return
    quietly npm ci --no-audit --no-fund
    suite node_tests web.test.mjs
}

node_tests() {
    timeout 400 node --test --test-reporter=tap "$@" | awk '
        /^ok|^not ok/ { failing = /^not/; print; next }
        /^# (pass|fail|cancelled|skipped) / { count[$2] = $3; next }
        failing
        END { print count["pass"] + 0 " passed, " count["fail"] + count["cancelled"] " failed, " count["skipped"] + 0 " skipped" }'
}
