namespace Pty.Core.TestHost;

public static class Permissions
{
    /// <summary>
    /// Arguments: the slave's expected owner, group and mode, then the steps expected to fail as Step=errno.
    /// </summary>
    public static async Task EveryWayOfOpening(string[] arguments)
    {
        string expected = arguments[0];
        string Seen(string name) =>
            expected.Contains(':') ? SystemProbe.Permissions(name) : SystemProbe.Run("stat", "-c", "%a", name);

        using var pair = PtyPair.Open();
        Assert.That(Seen(pair.Name), Is.EqualTo(expected));
        AssertFailures(pair, arguments[1..]);

        Assert.That(LibUtil.OpenPty(out _, out _, out string name), Is.Zero);
        Assert.That(Seen(name), Is.EqualTo(expected));

        int master = LibUtil.PosixOpenPt(PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal);
        Assert.That(LibUtil.GrantPt(master), Is.Zero);
        Assert.That(Seen(LibUtil.PtsName(master)!), Is.EqualTo(expected));

        Assert.That(await OutputOf(Shell("echo works >/dev/tty")), Is.EqualTo("works"));
    }

    public static void OwnerIsTheRealUser()
    {
        Assert.That((int)Libc.Syscall(117, 147, 65534, 0, 0), Is.Zero); // setresuid, for this thread
        using var pair = PtyPair.Open();
        Assert.That(SystemProbe.Permissions(pair.Name), Is.EqualTo("65534:tty 620"));
    }

    /// <summary>Needs a devpts that gives every slave to root, mode 666, and a user other than root.</summary>
    public static void SlaveThatCannotBeOwned()
    {
        int master = LibUtil.PosixOpenPt(PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal);
        Errors.AssertFails(LibUtil.GrantPt(master), Errors.EACCES);

        using var pair = PtyPair.Open();
        AssertFailures(pair, "Owner=1", "Group=1", "Mode=1", "Revoke=1");
    }

    public static void WithoutPrivilege()
    {
        using var pair = PtyPair.Open();
        int refusal = SystemProbe.Emulator is null ? Errors.EPERM : Errors.ENOSYS;
        Errors.AssertFails(LibUtil.Revoke(pair.Name), refusal);

        PtyException failure = StartFailure(new PtyStartInfo("true") { UserId = 1 });
        Assert.That(
            (failure.Errno, failure.Message.Contains("CAP_SETUID")),
            Is.EqualTo((Errors.EPERM, true)),
            failure.Message
        );
    }

    public static void MasterOfAnotherMount()
    {
        if (!SystemProbe.HasPidfds)
        {
            Assert.Ignore("needs TIOCGPTPEER, which this kernel or sandbox may lack");
        }

        int foreign = LibUtil.PosixOpenPt(PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal);
        SystemProbe.Run("mount", "-t", "devpts", "-o", "newinstance,mode=600", "devpts", "/dev/pts");
        using var namesake = PtyPair.Open(new PtyOptions { Setup = SetupSteps.None });
        Assert.That(LibUtil.PtsName(foreign), Is.EqualTo(namesake.Name));

        Errors.AssertFails(LibUtil.GrantPt(foreign), Errors.EACCES);

        Assert.That(SystemProbe.Permissions(namesake.Name), Is.EqualTo("0:root 600"));
    }

    private static void AssertFailures(PtyPair pair, params string[] expected)
    {
        // qemu-user does not know TIOCVHANGUP.
        expected = SystemProbe.Emulator is null
            ? expected
            : [.. expected.Except(["Revoke=1"]), $"Revoke={Errors.ENOSYS}"];
        Assert.That(pair.SetupFailures.Select(failure => $"{failure.Step}={failure.Errno}"), Is.EqualTo(expected));
    }
}
