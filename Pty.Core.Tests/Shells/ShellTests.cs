namespace Pty.Core.Tests.Shells;

[CancelAfter(120_000)]
public class ShellTests(ShellVariant way) : ShellFixture(way)
{
    [Test]
    public async Task The_directory_variables_functions_and_jobs_last()
    {
        ShellResult first = await Session.RunAsync(
            "mkdir real; ln -s real link; cd link; v=1; f() { echo f$v; }; declare -i n=2; sleep 60 & false"
        );

        Assert.That(
            (Brief(first), first.WorkingDirectory, first.IsTruncated),
            Is.EqualTo(("Finished 1: ", $"{Folder}/link", false))
        );
        Assert.That(
            await RunAsync("echo $?; f; n+=1; echo $n; jobs -r | wc -l; [ -t 0 -a -t 1 -a -t 2 ]"),
            Is.EqualTo("Finished 0: 1\nf1\n3\n1")
        );
    }

    [TestCase("cat <<'E' | tr '\\t' T\na\tb!c $x\nE", "aTb!c $x")]
    [TestCase("echo one # comment", "one")]
    [TestCase("if true\nthen echo 'a\nb'\nfi\n", "a\nb")]
    [TestCase("printf %s '\u0001\u007f\\\r' | od -An -tx1", " 01 7f 5c 0d")]
    [TestCase("", "")]
    [TestCase("# nothing", "")]
    [TestCase("ls /proc/self/fd | xargs", "0 1 2 3")]
    [TestCase("echo $PAGER $GIT_PAGER", "cat cat")]
    public async Task Any_bash_text_runs(string command, string output)
    {
        await RunAsync("false");

        Assert.That(await RunAsync(command), Is.EqualTo($"Finished 0: {output}"));
    }

    [Test]
    public async Task A_command_of_100000_characters_runs() =>
        Assert.That(await RunAsync($"v={new string('x', 100_000)}; echo ${{#v}}"), Is.EqualTo("Finished 0: 100000"));

    [TestCase("echo 'open", 2)]
    [TestCase("if true; then", 2)]
    [TestCase("echo )", 2)]
    [TestCase("echo $(", 2)]
    [TestCase("echo \"$(if", 2)]
    [TestCase("[[ a", 2)]
    [TestCase("-x", 127)]
    [TestCase("cat <<E\nopen", 0)]
    [TestCase("echo $((1/0))", null)]
    [TestCase("shift 1 2", null)]
    [TestCase("return 5 || (exit 2)", 2)]
    [TestCase("no-such-command", 127)]
    public async Task A_faulty_command_finishes_with_its_complaint_and_the_next_works(string command, int? code)
    {
        // Where versions of bash differ, the one under test says what is right.
        code ??= (await AsScriptAsync($"{command}\nexit")).Code;

        Assert.That(await RunAsync(command), Does.Match($"^Finished {code}: [^ ]*bash").And.Not.Contain("__pty"));
        Assert.That(await RunAsync("echo next"), Is.EqualTo("Finished 0: next"));
        Assert.That(await RunAsync("echo \"$(echo 'one more')\""), Is.EqualTo("Finished 0: one more"));
    }

    [TestCase("set -euo pipefail; false && true")]
    [TestCase("set -o posix")]
    [TestCase("set -e -o posix; (exit 2) && :")]
    [TestCase("set -a -C -f -k -E -T; IFS=0123456789; PATH=")]
    [TestCase("PS1=x PS2=y PROMPT_COMMAND='echo z' TMOUT=1; unset PWD SECONDS")]
    [TestCase("printf() { :; }; eval() { :; }; trap() { :; }; pwd() { :; }; builtin() { :; }")]
    [TestCase("shopt -s expand_aliases; alias builtin=: eval=: printf=:")]
    [TestCase("enable -n printf eval")]
    [TestCase("unset -f $(compgen -A function); unset __pty")]
    [TestCase("exec 3>&- 4</dev/null 10>/dev/null 255>&- </dev/null")]
    [TestCase("trap 'echo error' ERR; trap 'echo return' RETURN; trap '' INT; set +m")]
    [TestCase("mkdir gone; cd gone; rmdir ../gone")]
    [TestCase("printf '0\\0\\0\\0\\0/\\0' >&0; cat /dev/urandom | head -c 20000")]
    [TestCase("printf '\\e[?1049h\\e[5;9r\\e(0\\e[8m\\e[?7l\\e]0;open'")]
    [TestCase("stty raw -echo -opost cols 2")]
    public async Task No_setting_or_output_breaks_the_session(string command)
    {
        Assert.That(await RunAsync(command), Does.StartWith("Finished"));
        Assert.That(await RunAsync("echo one; echo two; (exit 10) && :"), Is.EqualTo("Finished 10: one\ntwo"));
        Assert.That(Session.Screen.Text, Is.EqualTo("one\ntwo"));
    }

    [TestCase("set -x", "++ echo one\none")]
    [TestCase("set -v", "echo one\none")]
    [TestCase("trap 'echo debug' DEBUG", "debug\none")]
    public async Task Tracing_shows_the_users_commands_and_none_of_ours(string command, string output)
    {
        Assert.That(await RunAsync(command), Is.EqualTo("Finished 0: "));
        Assert.That(
            (string[])[await RunAsync("echo one"), await RunAsync("echo one")],
            Has.All.EqualTo($"Finished 0: {output}")
        );
    }

    [Test]
    public async Task What_a_command_did_to_the_terminal_does_not_reach_the_next()
    {
        Require.Program("python3");
        const string Look = "stty -a; grep flags /proc/self/fdinfo/[012]";
        string before = await RunAsync(Look);
        await RunAsync("read -n 1");
        await Session.ContinueAsync("unread\n\x13");
        await RunAsync(
            "stty -icanon -isig rows 5; python3 -c 'import os, termios; os.set_blocking(0, False); "
                + "os.set_blocking(1, False); termios.tcflow(1, termios.TCOOFF)'"
        );

        Assert.That(await RunAsync(Look), Is.EqualTo(before));
        Assert.That(await RunAsync("read -t 0"), Is.EqualTo("Finished 1: "));
    }

    [TestCase("echo bye; exit 3", "Exited 3: bye")]
    [TestCase("sleep 60 & exec echo replaced", "Exited 0: replaced")]
    [TestCase("kill -9 $$; exit 137", "Exited 137: ")]
    [TestCase("set -e; false; echo on", "Exited 1: ")]
    public async Task When_the_shell_ends_later_calls_say_so(string command, string result)
    {
        Assert.That(await RunAsync(command), Is.EqualTo(result));
        foreach (Task call in (Task[])[Session.RunAsync("true"), Session.ContinueAsync(), Session.InterruptAsync()])
        {
            Assert.That((await FailureOf<InvalidOperationException>(call)).Message, Does.Contain("has exited"));
        }
    }

    [TestCase("exit 0", "it ran exit")]
    [TestCase("set -e; false", "a command failed while set -e was on")]
    [TestCase("set -u; echo $none", "it ran exit, or met an unset variable under set -u")]
    public async Task A_shell_that_ends_says_where_and_why(string command, string cause)
    {
        await RunAsync("trap 'echo bye $?' EXIT");

        ShellResult result = await Session.RunAsync($"cd /usr; {command}", Deadline);

        Assert.That((result.WorkingDirectory, result.ExitCause), Is.EqualTo(("/usr", cause)));
        Assert.That(result.ExactText.TrimEnd(), Does.EndWith($"bye {result.ExitCode}"));
    }

    [Test]
    public async Task What_jobs_print_can_be_awaited_between_commands()
    {
        await RunAsync("mkfifo go; (read <go; echo late) & false");
        Task<ShellResult> reading = Session.ReadJobsAsync(new ShellWait { Until = new("late\n") }, Deadline);
        Task change = Session.WaitForScreenChangeAsync(Session.Screen, Deadline);
        Assert.That(change.IsCompleted, Is.False);
        await GoAsync();

        await change;
        Assert.That(Brief(await reading), Is.EqualTo("Finished 1: late"));
        Assert.That(await RunAsync("echo $?; read"), Is.EqualTo("WaitingForInput : 1"));
        await FailureOf<InvalidOperationException>(Session.ReadJobsAsync(new ShellWait(), Deadline));
    }

    [TestCase(0, "")]
    [TestCase(9, "1\n2\n5000\n")]
    [TestCase(60, "1\n2\n3\n4\n5\n6\n[... 23871 characters omitted ...]\n4999\n5000\n")]
    public async Task Past_the_limit_the_start_and_the_end_are_kept(int limit, string kept)
    {
        Session.OutputLimit = limit;
        ShellResult result = await Session.RunAsync("seq 5000");

        Assert.That((result.IsTruncated, result.ExactText), Is.EqualTo((true, kept)));
        Assert.That((await Session.RunAsync("true")).IsTruncated, Is.False);
    }

    [Test]
    public async Task Bad_input_and_calls_in_the_wrong_state_get_clear_errors()
    {
        Assert.That(() => Session.RunAsync("a\0b"), Throws.ArgumentException.With.Message.Contains("NUL"));
        Assert.That(
            (await FailureOf<InvalidOperationException>(Session.ContinueAsync())).Message,
            Does.Contain("no command to continue")
        );
        Assert.That(
            (await FailureOf<InvalidOperationException>(Session.InterruptAsync())).Message,
            Does.Contain("no command to interrupt")
        );
        Task first = Session.RunAsync("mkfifo go; read <go; read line", Deadline);
        Assert.That(
            (await FailureOf<InvalidOperationException>(Session.ContinueAsync())).Message,
            Does.Contain("pending")
        );
        await GoAsync();
        await first;
        Assert.That(
            (await FailureOf<InvalidOperationException>(Session.RunAsync("true"))).Message,
            Does.Contain("has not finished")
        );
        Assert.That(
            (await FailureOf<PtyException>(ShellSession.StartAsync(new PtyStartInfo("no-bash")))).Message,
            Does.Contain("'no-bash': not found")
        );
        Assert.That(
            (await FailureOf<PtyException>(ShellSession.StartAsync(new PtyStartInfo("echo")))).Message,
            Does.Contain("Cannot use 'echo' as bash")
        );
    }

    [Test]
    public async Task No_start_up_file_is_read()
    {
        File.WriteAllText($"{Folder}/.bashrc", "read_it=yes");
        await using ShellSession other = await ShellSession.StartAsync(
            Installed("bash").With("HOME", Folder).With("BASH_ENV", $"{Folder}/.bashrc")
        );

        Assert.That(
            (await other.RunAsync("echo ${read_it-no}; bash -c 'echo $read_it'")).ExactText.TrimEnd(),
            Is.EqualTo("no\nyes")
        );
    }
}
