namespace Pty.Core.Tests.Shells;

/// <summary>Start-up files as people really have them.</summary>
[CancelAfter(60_000)]
public class StartupFileTests(ShellVariant way) : ShellFixture(way)
{
    [TestCase("", "venv usr/bin first")]
    [TestCase("PATH=~/mine:$PATH", "mine venv usr/bin first")]
    [TestCase("PATH=~/mine:/usr/local/bin:/usr/bin:~/last", "mine venv usr/bin first last")]
    [TestCase("PATH=/usr/bin:$PATH", "usr/bin venv usr/bin first")]
    public async Task The_hosts_PATH_stays_in_order_behind_what_the_user_puts_in_front(string bashrc, string order)
    {
        Files.Write(".bashrc", bashrc);
        await RunAsync("PATH=~/venv:/usr/bin:~/first:/bin");

        await LoadAsync();

        string[] path = (await ExactAsync("printf %s \"${PATH//$HOME}\"")).Split(':');
        Assert.That(path.Select(folder => folder[1..]).Where(order.Split(' ').Contains), Is.EqualTo(order.Split(' ')));
    }

    [TestCase("zsh", "exec zsh")]
    [TestCase("zsh", "export SHELL=$(command -v zsh); [ -z \"$ZSH_VERSION\" ] && \"$SHELL\" -l; exit")]
    [TestCase("fish", "fish")]
    [TestCase("fish", "go() { local before=hidden; A=\"a b\" exec /usr/bin/fish $LOGIN; }; go")]
    public async Task A_line_that_hands_the_terminal_over_ends_the_loading(string program, string line)
    {
        Require.Program(program);
        Files.Write(".profile", ". ~/.bashrc; after=profile");
        Files.Write(".bashrc", $"before=1; alias hi='echo hi'\n{line}\nafter=bashrc");

        await LoadAsync();

        Assert.That(await RunAsync("hi $before ${after-none}"), Is.EqualTo("Finished 0: hi 1 none"));
        Assert.That(line, Does.Contain(Session.StartupFilesStoppedAt!));
    }

    [TestCase("[ -n \"$TMUX\" ] || exec tmux -S ~/socket new -A -s main")]
    [TestCase("trap : DEBUG; tmux -S ~/socket attach 2>&- || tmux -S ~/socket new")]
    [TestCase("if [ -z \"$TMUX\" ]; then tmux -S ~/socket && exit; fi")]
    [TestCase("go() { exec screen -RR; }; go")]
    public async Task A_line_that_attaches_a_multiplexer_is_skipped(string line)
    {
        Files.Write(".bashrc", $"before=1\n{line}\nfalse; after=$?");
        await LoadAsync();

        Assert.That(await RunAsync("echo $before $after"), Is.EqualTo("Finished 0: 1 1"));
        Assert.That((File.Exists(Files["socket"]), Session.StartupFilesStoppedAt), Is.EqualTo((false, (string?)null)));
    }

    [TestCase("tmux new-session -d")]
    [TestCase("tmux new -ds main")]
    [TestCase("tmux start-server")]
    [TestCase("screen -dmS main")]
    public async Task A_line_that_starts_a_detached_multiplexer_runs(string line)
    {
        Files.Write(".bashrc", $"tmux() {{ ran=1; }}; screen() {{ ran=1; }}\n{line}\nafter=2");
        await LoadAsync();

        Assert.That(await RunAsync("echo $ran $after"), Is.EqualTo("Finished 0: 1 2"));
    }

    [Test]
    public async Task The_files_exit_trap_runs_when_the_session_ends([Values] bool exits)
    {
        Files.Write(".bashrc", "touch ~/agent; trap 'rm ~/agent' EXIT");
        await LoadAsync();
        await (await Session.DuplicateAsync(Deadline)).DisposeAsync();
        Assert.That(File.Exists(Files["agent"]));

        await (exits ? RunAsync("exit") : Session.DisposeAsync().AsTask());

        Assert.That(File.Exists(Files["agent"]), Is.False);
    }

    [Test]
    public async Task A_hook_finds_itself_in_PROMPT_COMMAND_as_zoxide_checks()
    {
        Files.Write(".bashrc", "hook() { ((++runs)); }; PROMPT_COMMAND=\"hook;${PROMPT_COMMAND#;}\"");
        await LoadAsync();
        await RunAsync("runs=0");

        Assert.That(await RunAsync("[[ ${PROMPT_COMMAND[*]} == *hook* ]] && echo $runs"), Is.EqualTo("Finished 0: 1"));
    }

    [Test]
    public async Task A_line_that_only_looks_like_one_does_not()
    {
        Require.Program("zsh");
        Files.Write(
            ".bashrc",
            "exec 3>~/log; v=\"$(exec zsh -c 'echo a')\"; (exec true); zsh -c :; w='b fish'; : kept; echo $_ >&3"
        );

        await LoadAsync();

        Assert.That(await RunAsync("echo $v $w $(<log)"), Is.EqualTo("Finished 0: a b fish kept"));
    }

    [Test]
    public async Task A_key_still_gets_its_passphrase()
    {
        Require.Program("ssh-keygen");
        SystemProbe.Run("ssh-keygen", "-q", "-a", "1", "-t", "ed25519", "-N", "open sesame", "-f", Files["key"]);
        Files.Write(".bashrc", "public=$(ssh-keygen -yf ~/key); exec sh");

        Assert.That((await Session.LoadStartupFilesAsync(Deadline)).AsksForSecret, Is.True);
        Assert.That((await Session.ContinueAsync("open sesame\n", Deadline)).ExitCode, Is.Zero);
        Assert.That(await RunAsync("echo $public"), Does.Contain("ssh-ed25519"));
    }

    [Test]
    public async Task The_umask_and_limits_last_and_pass_to_a_duplicate()
    {
        const string Look = "touch f; stat -c %a f; ulimit -Sn; ulimit -Hc";
        Files.Write(".bashrc", "umask 077; ulimit -Sn 700; ulimit -c 0; readonly HISTFILE TMOUT=900");

        Assert.That(Brief(await Session.LoadStartupFilesAsync(Deadline)), Is.EqualTo("Finished 0: "));

        await using ShellSession twin = await Session.DuplicateAsync(Deadline);
        Assert.That(await RunAsync(Look), Is.EqualTo("Finished 0: 600\n700\n0"));
        Assert.That(Brief(await twin.RunAsync($"rm f; {Look}", Deadline)), Is.EqualTo("Finished 0: 600\n700\n0"));
    }

    [Test]
    public async Task Direnv_follows_the_directory()
    {
        Require.Program("direnv");
        Files.Write(".bashrc", "eval \"$(direnv hook bash)\"");
        Files.Write("project/.envrc", "export STAGE=test");
        await LoadAsync();
        await RunAsync("direnv allow project; trap 'echo mine' INT");

        Assert.That(await RunAsync("cd project; (exit 3)"), Is.EqualTo("Finished 3: "));
        Assert.That(await RunAsync("echo $? $STAGE; cd .."), Is.EqualTo("Finished 0: 3 test"));
        Assert.That(
            await RunAsync("echo ${STAGE-none}; trap -p INT"),
            Does.StartWith("Finished 0: none\ntrap -- 'echo mine'")
        );
    }

    [Test]
    public async Task Hooks_see_the_status_and_disturb_nothing()
    {
        const string Look = "echo $- $SHELLOPTS $BASHOPTS ${PS1-}";
        Files.Write(
            ".bashrc",
            "PROMPT_COMMAND='seen+=$?; echo noise; read; set -f +o pipefail; shopt -s dotglob; PS1=x; false'"
        );
        await RunAsync("set -eo pipefail; shopt -s expand_aliases");
        string before = await RunAsync(Look);
        await LoadAsync();

        await RunAsync("seen=; (exit 5) && :");
        await RunAsync("cat && :");
        await Session.ContinueAsync("\x04", Deadline);

        Assert.That(await RunAsync($"echo $seen; {Look}"), Is.EqualTo(before.Replace(": ", ": 50\n")));
    }

    [Test]
    public async Task Interrupting_a_load_that_is_stuck_shows_nothing_of_ours()
    {
        Files.Write(".bashrc", "trap '' INT; printf 'Stuck? '; read");
        await Session.LoadStartupFilesAsync(Deadline);

        Assert.That((await Session.InterruptAsync(Deadline)).ExactText.TrimEnd(), Is.EqualTo("^C"));
    }

    private async Task LoadAsync() =>
        Assert.That(Brief(await Session.LoadStartupFilesAsync(Deadline)), Does.StartWith("Finished 0"));
}
