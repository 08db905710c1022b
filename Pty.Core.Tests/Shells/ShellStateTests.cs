namespace Pty.Core.Tests.Shells;

/// <summary>State that comes from start-up files, or from another session.</summary>
[CancelAfter(60_000)]
public class ShellStateTests(ShellVariant way) : ShellFixture(way)
{
    private const string Bashrc = """
        case $- in *i*) ;; *) return ;; esac
        export PATH=$HOME/tools:$PATH PAGER=less GIT_PAGER=less
        declare -A table=([a key]=$'two\nlines')
        shopt -s extglob
        kind() { case $1 in +([0-9])) echo number ;; esac; }
        alias greet='echo hello'
        PS1='prompt> ' PROMPT_COMMAND='echo prompt' HISTSIZE=5
        unset REMOVED
        (sleep 60; :) & disown
        cd /
        """;

    [Test]
    public async Task Many_variables_do_not_cost_an_interrupt_the_shell()
    {
        await RunAsync($"for i in {{1..{Rounds(40_000)}}}; do declare v$i=$i; done; export v7");
        await RunAsync("read");
        await using ShellSession copy = await Session.DuplicateAsync(Deadline);

        Assert.That((await Session.InterruptAsync(Deadline)).State, Is.EqualTo(ShellState.Finished));
        Assert.That((await copy.RunAsync("echo $v7 ${v8-unset}", Deadline)).ExactText, Is.EqualTo("7 unset\n"));
    }

    [Test]
    public async Task Start_up_files_give_what_a_terminal_has([Values] bool hasProfile)
    {
        Files.Write(".bashrc", Bashrc);
        Files.Write("tools/mine", "#!/bin/sh\necho my tool\n", executable: true);
        Files.Write(hasProfile ? ".profile" : "unused", ". ~/.bashrc");
        await RunAsync("set -eu; own=kept; export REMOVED=1");

        Assert.That((await Session.LoadStartupFilesAsync(Deadline)).ExitCode, Is.Zero);

        Assert.That(
            await ExactAsync("mine; kind 12; greet; echo \"${table[a key]}\" $own $PAGER $GIT_PAGER $PWD ${-//[^eu]/}"),
            Is.EqualTo($"my tool\nnumber\nhello\ntwo\nlines kept cat cat {Folder} eu\n")
        );
        Assert.That(await ExactAsync("echo ${PS1-}${HISTSIZE-}${REMOVED-}"), Is.EqualTo("\n"));
        Assert.That(File.Exists(Files[".bash_history"]), Is.False);
    }

    [Test]
    public async Task A_start_up_file_that_asks_is_answered()
    {
        Files.Write(".bashrc", "read -p 'Update? ' answer");

        Assert.That(
            Brief(await Session.LoadStartupFilesAsync(Deadline)),
            Does.StartWith("WaitingForInput").And.EndWith("Update?")
        );
        Assert.That(Brief(await Session.ContinueAsync("no\n", Deadline)), Is.EqualTo("Finished 0: no"));
        Assert.That(await RunAsync("echo $answer"), Is.EqualTo("Finished 0: no"));
    }

    [Test]
    public async Task A_start_up_file_that_hangs_or_exits_leaves_the_session_usable()
    {
        Files.Write(".bashrc", "exit 0");
        Assert.That(
            Brief(await Session.LoadStartupFilesAsync(Deadline)),
            Does.StartWith("Finished 1").And.Contain("nothing was loaded")
        );

        Files.Write(".bashrc", "sleep 60");
        Session.Timeout = TimeSpan.FromMilliseconds(300);
        Assert.That((await Session.LoadStartupFilesAsync(Deadline)).State, Is.EqualTo(ShellState.Running));
        Session.Timeout = Timeout.InfiniteTimeSpan;

        Assert.That((await Session.InterruptAsync(Deadline)).State, Is.EqualTo(ShellState.Finished));
        Assert.That(await RunAsync("read -p 'Still? '"), Does.StartWith("WaitingForInput").And.EndWith("Still?"));
    }

    [Test]
    public async Task A_duplicate_has_the_whole_state_and_a_terminal_of_its_own()
    {
        const string Look =
            "pwd; declare -p v list map n x OLDPWD; f; hi; sh -c 'echo $x ${HOME-none}'; umask; "
            + "echo $- $BASHOPTS $SHELLOPTS; stty size";
        Session.Size = new WindowSize(99, 33);
        Session.OutputLimit = 5000;
        await RunAsync(
            """
            mkdir 'a b'; ln -s 'a b' link; cd link; v=$'it\'s\n\xff'; list=(1 '2 3'); declare -A map=([k]=v); declare -ri n=3
            export x=世界; unset HOME; f() { echo f; }; alias hi='echo hi'; shopt -s expand_aliases nullglob; umask 027; set -euo pipefail
            """
        );
        string state = await ExactAsync(Look);
        await RunAsync("! true");

        await using ShellSession twin = await Session.DuplicateAsync(Deadline);

        Assert.That((await twin.RunAsync(Look, Deadline)).ExactText, Is.EqualTo(state));
        Assert.That((twin.OutputLimit, twin.Size), Is.EqualTo((5000, Session.Size)));
        await twin.RunAsync("v=changed; stty cols 20", Deadline);
        Assert.That(await RunAsync("echo $? ${#v}"), Is.EqualTo("Finished 0: 1 6"));
    }

    [Test]
    public async Task A_busy_or_ended_shell_passes_on_what_the_last_command_left(
        [Values("read", "exit 3", "set -e; false", "kill -KILL $$; exit")] string end
    )
    {
        await RunAsync("mkdir d; cd d; export left=$'a\\nb' big=$(seq 20000); own=1; unset HOME");
        await RunAsync($"cd /; export left=later; {end}");

        await using ShellSession twin = await Session.DuplicateAsync(Deadline);

        ShellResult result = await twin.RunAsync("echo \"$PWD $left ${own-no} ${HOME-no} ${big: -5}\"", Deadline);
        Assert.That(result.ExactText.TrimEnd(), Is.EqualTo($"{Folder}/d a\nb no no 20000"));
    }

    [Test]
    public async Task A_duplicate_never_works_in_another_directory()
    {
        await RunAsync("mkdir gone; cd gone; rmdir ../gone");

        Assert.That((await FailureOf<PtyException>(Session.DuplicateAsync(Deadline))).Message, Does.Contain("gone"));
    }
}
