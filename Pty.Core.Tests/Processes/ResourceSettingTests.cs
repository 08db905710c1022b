namespace Pty.Core.Tests.Processes;

/// <summary>The child's limits, priority, umask, user and controlling terminal.</summary>
[CancelAfter(120_000)]
public class ResourceSettingTests
{
    private const string Show = "umask; ulimit -Sn; ulimit -Hn; nice; cat /proc/self/oom_score_adj";

    [Test]
    public async Task The_settings_reach_the_child_and_not_the_host()
    {
        string before = await OutputOf(Shell(Show));
        PtyStartInfo startInfo = Shell(Show);
        startInfo.Umask = UnixFileMode.GroupWrite | UnixFileMode.OtherRead;
        startInfo.Limits[ResourceKind.OpenFiles] = new ResourceLimit(64, 100);
        startInfo.Nice = 19;
        startInfo.OomScoreAdjustment = 987;

        // With Input, RunAsync starts a copy.
        startInfo.Input = "";

        Assert.That(await OutputOf(startInfo), Is.EqualTo("0024\n64\n100\n19\n987"));
        Assert.That(await OutputOf(Shell(Show)), Is.EqualTo(before));
    }

    [Test]
    public void A_step_that_fails_is_named_and_the_program_does_not_run()
    {
        using var folder = new TempFolder();
        PtyStartInfo Touch() => new("touch", folder["ran"]);
        PtyStartInfo limit = Touch();
        limit.Limits[ResourceKind.OpenFiles] = new ResourceLimit(1, ResourceLimit.Infinity);
        PtyStartInfo cgroup = Touch();
        cgroup.Cgroup = folder.Path;
        PtyStartInfo user = Touch();
        user.UserName = "no-such-user";

        Assert.That(StartFailure(limit).Message, Does.Contain("the limit on OpenFiles"));
        Assert.That(StartFailure(cgroup).Message, Does.Contain($"the cgroup '{folder.Path}'"));
        Assert.That(StartFailure(user).Message, Does.Contain("no user named 'no-such-user'"));
        Assert.That(Directory.GetFiles(folder.Path), Is.Empty);
    }

    [Test]
    public void Values_out_of_range_are_refused_by_name()
    {
        var startInfo = new PtyStartInfo("true") { Limits = { [ResourceKind.Stack] = new(2, 1) } };

        Assert.That(() => startInfo.Nice = 20, Throws.InstanceOf<ArgumentException>().With.Message.Contains("Nice"));
        Assert.That(
            () => startInfo.Umask = UnixFileMode.SetUser,
            Throws.InstanceOf<ArgumentException>().With.Message.Contains("Umask")
        );
        Assert.That(
            () => PtyProcess.Start(startInfo),
            Throws.ArgumentException.With.Message.Contains("soft limit on Stack")
        );
        Assert.That(
            () => PtyPair.Open(new PtyOptions { Owner = "no-such-user" }),
            Throws.InstanceOf<PtyException>().With.Message.Contains("'no-such-user'")
        );
    }

    [Test]
    public async Task Naming_the_hosts_own_user_needs_no_privilege_and_sets_the_login_variables()
    {
        string[] entry = SystemProbe.Run("sh", "-c", "getent passwd $(id -u)").Split(':');
        PtyStartInfo startInfo = Shell("echo $USER $LOGNAME $HOME $SHELL").With("HOME", "/chosen");
        startInfo.UserName = entry[0];

        Assert.That(await OutputOf(startInfo), Is.EqualTo($"{entry[0]} {entry[0]} /chosen {entry[6]}"));
    }

    [Test]
    public async Task The_Owner_of_a_pty_can_open_it_by_name([Values("nobody", "65534")] string owner)
    {
        Require.Root();
        using var pair = PtyPair.Open(new PtyOptions { Owner = owner });
        PtyStartInfo startInfo = Shell("echo hi >$(tty)");
        startInfo.UserId = 65534;
        await using var child = PtyProcess.Start(startInfo, pair);

        Assert.That(await new StreamReader(child.Stream).ReadToEndAsync(Deadline), Is.EqualTo("hi\r\n"));
    }

    [Test]
    public async Task Without_a_controlling_terminal_another_session_can_take_the_pty_and_Dispose_still_hangs_up()
    {
        PtyStartInfo startInfo = Shell("echo ready; exec sleep 60");
        startInfo.UseControllingTerminal = false;
        PtyProcess child = PtyProcess.Start(startInfo);
        await child.ReadUntilAsync("ready");
        Assert.That(child.Terminal.ForegroundProcessGroup, Is.Null);

        await using var other = PtyProcess.Start(new PtyStartInfo("sleep", "60"), child.Terminal);
        Assert.That(child.Terminal.ForegroundProcessGroup, Is.EqualTo(other.Id));

        await child.DisposeAsync();
        Assert.That(child.ExitStatus, Is.EqualTo(KilledBy(Signal.SIGHUP)));
    }

    [Test]
    public void Results_and_exceptions_can_be_faked()
    {
        var result = new ShellResult(ShellState.WaitingForInput, null, "Password:", "/") { AsksForSecret = true };

        Assert.That((result.ExactText, result.AsksForSecret), Is.EqualTo(("Password:", true)));
        Assert.That(
            (new PtyException("no", 2).Errno, new ExpectException("late", timedOut: true).TimedOut),
            Is.EqualTo((2, true))
        );
    }

    [Test]
    public async Task Nice_also_reaches_the_sessions_autogroup()
    {
        Require.That(
            SystemProbe.TryRun("grep", "-q", "1", "/proc/sys/kernel/sched_autogroup_enabled") is not null,
            "needs autogroups"
        );
        var cat = new PtyStartInfo("cat", "/proc/self/autogroup") { Nice = 19 };
        string own = File.ReadAllText("/proc/self/autogroup");

        // An ordinary user may change only one in 100 ms.
        Assert.That((string[])[await OutputOf(cat), await OutputOf(cat)], Has.All.EndsWith("nice 19"));
        Assert.That(File.ReadAllText("/proc/self/autogroup"), Is.EqualTo(own));
    }
}
