using CsCheck;

namespace Pty.Core.Tests.Shells;

/// <summary>A command means what it would in a script.</summary>
[CancelAfter(120_000)]
public class ShellScriptTests(ShellVariant way) : ShellFixture(way)
{
    // ¤ stands for a file descriptor. None prints an error, whose line number would differ.
    private static readonly string[] Commands =
    [
        "n=$((${n-0} + 1)); echo $n",
        "echo \"${n-} ${s-}\"",
        "s+='a b!'",
        "declare -A m; m[k]+=x; echo ${m[k]}",
        "f() { echo f$1; return 3; }",
        "type -t f && f 1",
        "false",
        "(exit 7)",
        "echo $?",
        "mkdir -p d && cd d; echo ${PWD##*/}",
        "set -- p q; echo $#",
        "echo \"$@\"",
        "cat <<E\n'${n-}' \"\\$\" \\\\\t \nE",
        "for i in 1 2; do\n  echo $i # c\ndone",
        "printf 'no end '",
        "echo 世界 >&2",
        "echo a | { read v; echo $v; }",
        "export e=${n-}; sh -c 'echo $e'",
        "set -o pipefail",
        "false | true",
        "IFS=9",
        "set -f; echo *",
        "shopt -s extglob",
        "true & wait",
        "! true",
        "echo $'\\x21\\\\'",
        $"long='{new string('é', 400)}'; echo ${{#long}}",
        "set -u",
        "set -a",
        "set +au",
        "set -C",
        "set -E",
        "set -T",
        "echo ${-//[^aCEfTu]/}",
        "env | grep -c __pty",
        "trap 'echo usr1' USR1; kill -USR1 \"$$\"",
        "trap 'echo int' INT; trap -p INT",
        "trap 'echo bye' EXIT",
        "trap - USR1",
        "exec ¤>|\"$HOME/¤\"; echo 'touch RAN' >&¤; cat \"$HOME/¤\"",
        "exec ¤>&-",
        "exec ¤<&0; exec ¤<&-",
        "echo a | cat ¤<&0",
        "exec ¤<<<'echo text'; read -u ¤ v; echo $v",
        "{ echo 'touch RAN' >&¤; } 2>/dev/null",
        "exec ¤>&1; echo copy >&¤",
        "{ echo a; } ¤>&1 >&¤",
        "exec {fd}>&1; echo high >&\"$fd\"; exec {fd}>&-",
        "exec 0<<<$'one\\ntwo'; read v; echo $v; has_input=1",
        "[[ ${has_input-} ]] && read v && echo $v",
        "exec 8>&1 >/dev/null; echo hidden; exec >&8 8>&-",
    ];

    // Nothing is inherited from the test's own process.
    private const string LikeASession = "for ((i = 3; i < 255; i++)); do eval \"exec $i>&-\"; done";

    private static readonly int[] Descriptors = [3, 4, 9, 10, 11, 12, 63, 200, 254, 256, 1023];

    [Test]
    public Task Random_commands_do_what_they_do_in_one_script()
    {
        Gen<string> command = Gen.Select(Gen.OneOf(Commands), Gen.OneOf(Descriptors), (text, fd) =>
            text.Replace("¤", $"{fd}")
        );
        return Seeded.CheckAsync(command.Array[1, 25], 40, async commands =>
        {
            string[] all =
            [
                "cd \"$HOME\"; rm -rf d; mkdir d; cd d",
                .. commands,
                "declare -p n s m e v 2>/dev/null; declare -f f; pwd; ls; exit 5",
            ];
            string script = string.Concat(
                all.Select(each => $"{each}\nset -- $? \"$@\"; echo \"<$1>\"; eval \"shift; (exit $1)\"\n")
            );
            (int code, string expected) = await AsScriptAsync($"{LikeASession}\n{script}");

            await using ShellSession session = await ShellSession.StartAsync(StartInfo(), Deadline);
            string ours = "";
            foreach (string each in all)
            {
                ShellResult result = await session.RunAsync(each, Deadline);
                Assert.That(result.ExitCode, Is.Not.Null, $"{each} does not end after {string.Join(" ; ", all)}");
                ours += $"{result.ExactText}<{result.ExitCode}>\n";
            }

            Assert.That(ours, Is.EqualTo($"{expected}<{code}>\n"));
        });
    }

    [Test]
    public async Task No_descriptor_makes_the_shell_run_text()
    {
        await RunAsync("exec 10>log");
        await RunAsync("echo 'touch RAN' >&10");
        Assert.That(await RunAsync("cat log"), Is.EqualTo("Finished 0: touch RAN"));

        await RunAsync(
            @"for ((fd = 3; fd < 1200; fd++)); do printf 'touch RAN\n\0\0\0\0\0\0\0' >&$fd; done &>/dev/null"
        );
        await RunAsync("for ((fd = 3; fd <= 1024; fd++)); do eval \"exec $fd>&-\"; done");
        Assert.That(await RunAsync("ls; head -n 1"), Is.EqualTo("WaitingForInput : log"));
    }

    [Test]
    public async Task A_command_that_replaces_the_sessions_own_descriptor_ends_it_and_runs_nothing(
        [Values("", "exec 1101<text")] string replace
    )
    {
        Files.Write("text", string.Concat(Enumerable.Repeat("touch RAN\n", 9)));
        Require.That(await RunAsync("(($(ulimit -n) > 1200))") == "Finished 0: ", "the limit on descriptors is low");

        Assert.That(
            await RunAsync($"exec 1101>&-; {replace}"),
            Does.StartWith("Exited 2").And.Contain("descriptor 1101")
        );
        Assert.That(File.Exists(Files["RAN"]), Is.False);
    }

    [Test]
    public async Task The_shell_holds_no_descriptor_in_a_scripts_way()
    {
        await RunAsync("read");
        await Session.InterruptAsync(Deadline);

        Assert.That(
            await RunAsync("ls /proc/$$/fd | sort -n | xargs"),
            Does.Match(@"^Finished 0: 0 1 2 (\d )*255 \d{4}$")
        );
    }

    [Test]
    public async Task A_lower_limit_on_descriptors_changes_nothing()
    {
        await RunAsync("ulimit -n 64");

        Assert.That(await RunAsync("ls /proc/self/fd | xargs; read"), Is.EqualTo("WaitingForInput : 0 1 2 3"));
    }

    [TestCase("true\nno-such-command", "line 2: no-such-command")]
    [TestCase("\n\necho )", "line 3: syntax error")]
    [TestCase("echo $LINENO\necho $LINENO", "1\n2")]
    public async Task Lines_count_from_the_commands_first(string command, string message)
    {
        await RunAsync("true\ntrue");

        Assert.That(await RunAsync(command), Does.Contain(message));
    }

    [TestCase("if true; then\r\n  echo a \\\r\n b\r\nfi\r\n", "a b\n")]
    [TestCase("\ufeffcat <<E # it's\r\na\r\nE", "a\n")]
    [TestCase("printf %s 'a\rb' | od -An -c\r\n", "   a  \\r   b\n")]
    [TestCase("printf %s 'a\r\nb'", "a\r\nb")]
    [TestCase("cat <<E\na\r\nE\n", "a\r\n")]
    public async Task DOS_line_ends_run_and_a_return_that_is_data_stays(string command, string output) =>
        Assert.That(await ExactAsync(command), Is.EqualTo(output));

    [TestCase("readonly TMOUT=900")]
    [TestCase("readonly LC_ALL=C.UTF-8")]
    [TestCase("readonly LC_ALL=C IFS=9")]
    public async Task A_read_only_variable_does_not_disturb_a_long_command(string setting)
    {
        string text = string.Concat(Enumerable.Repeat("é世😀", 100));
        await RunAsync(setting);

        Assert.That(await ExactAsync($"echo {text}"), Is.EqualTo($"{text}\n"));
        Assert.That(await ExactAsync("echo next"), Is.EqualTo("next\n"));
    }

    [Test]
    public async Task A_trace_to_another_descriptor_has_none_of_our_lines()
    {
        string[] commands =
        [
            "exec 19>trace; BASH_XTRACEFD=19; set -x",
            "false",
            "echo a 2>&-",
            "echo $((1/0))",
            "true",
        ];
        foreach (string command in commands)
        {
            await RunAsync(command);
        }

        await RunAsync("read");
        await Session.InterruptAsync(Deadline);
        await RunAsync("exit");

        Assert.That(File.ReadAllText(Files["trace"]), Is.EqualTo("++ false\n++ echo a\n++ true\n++ read\n++ exit\n"));
    }

    [Test]
    public async Task Exported_options_give_a_script_no_job_control()
    {
        const string Child = "\"$BASH\" -c 'echo $SHELLOPTS'";
        string[] commands = [$"set -o pipefail; export SHELLOPTS; {Child}", Child];
        string ours = await ExactAsync(commands[0]) + await ExactAsync(commands[1]);

        Assert.That(ours, Is.EqualTo((await AsScriptAsync(string.Join('\n', commands))).Output));
        await RunAsync("cat; echo on");
        Assert.That(Brief(await Session.InterruptAsync(Deadline)), Is.EqualTo("Finished 130: ^C"));
    }

    [Test]
    public async Task A_long_here_document_arrives_whole()
    {
        string text = string.Concat(Enumerable.Repeat("a\t'quoted' \\ $line \u0001\u007f 世界\n", 30_000));

        Assert.That(await RunAsync($"cat >copy <<'E'\n{text}E\n"), Is.EqualTo("Finished 0: "));
        Assert.That(File.ReadAllText(Files["copy"]), Is.EqualTo(text));
    }
}
