namespace Pty.Core.Tests.Shells;

/// <summary>Start-up files as people really have them.</summary>
[CancelAfter(60_000)]
public class StartupFileTests(Way way) : ShellFixture(way)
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
    [TestCase("tmux", "[ -n \"$TMUX\" ] || exec tmux -S ~/socket new -A -s main")]
    [TestCase("tmux", "trap : DEBUG; tmux -S ~/socket attach 2>&- || tmux -S ~/socket new")]
    public async Task A_line_that_hands_the_terminal_over_ends_the_loading(string program, string line)
    {
        Needs.Program(program);
        Files.Write(".profile", ". ~/.bashrc; after=profile");
        Files.Write(".bashrc", $"before=1; alias hi='echo hi'\n{line}\nafter=bashrc");

        await LoadAsync();

        Assert.That(await RunAsync("hi $before ${after-none}"), Is.EqualTo("Finished 0: hi 1 none"));
        Assert.That(File.Exists(Files["socket"]), Is.False);
    }

    [Test]
    public async Task A_line_that_only_looks_like_one_does_not()
    {
        Needs.Program("zsh");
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
        Needs.Program("ssh-keygen");
        Witness.Run("ssh-keygen", "-q", "-a", "1", "-t", "ed25519", "-N", "open sesame", "-f", Files["key"]);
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
        Needs.Program("direnv");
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

        Assert.That((await Session.InterruptAsync(Deadline)).Output, Is.EqualTo("^C"));
    }

    private async Task LoadAsync() =>
        Assert.That(Brief(await Session.LoadStartupFilesAsync(Deadline)), Does.StartWith("Finished 0"));
}
