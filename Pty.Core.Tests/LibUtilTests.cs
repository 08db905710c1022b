using System.Text;
using Mono.Unix;
using static Pty.Core.TestHost.Errors;

namespace Pty.Core.Tests;

/// <summary>
/// The rows of the manual pages' table. Those that need another user, mount or session are in Hosts/.
/// </summary>
[CancelAfter(30_000)]
[NonParallelizable]
public class LibUtilTests
{
    private const PtyOpenFlags Usual = PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal;

    private readonly List<int> opened = [];

    [TearDown]
    public void CloseAll()
    {
        opened.ForEach(fd => Libc.Close(fd));
        opened.Clear();
    }

    [TestCase(PtyOpenFlags.ReadWrite, 0x2)]
    [TestCase(Usual | PtyOpenFlags.CloseOnExec, 0x80002)]
    [TestCase(PtyOpenFlags.NoControllingTerminal, 0)]
    public void PosixOpenPt_uses_exactly_the_given_flags(PtyOpenFlags flags, int expected)
    {
        int master = Keep(LibUtil.PosixOpenPt(flags));

        Assert.That(new FileInfo($"/proc/self/fd/{master}").LinkTarget, Does.EndWith("ptmx"));
        Assert.That(SystemProbe.OpenFlags(master) & (3 | Libc.O_NONBLOCK | Libc.O_CLOEXEC), Is.EqualTo(expected));
    }

    [Test]
    public void PosixOpenPt_refuses_any_other_flag([Values(0x1, 0x40, 0x800, int.MinValue)] int flag) =>
        AssertFails(LibUtil.PosixOpenPt(Usual | (PtyOpenFlags)flag), EINVAL);

    [Test]
    public void GrantPt_works_while_locked_and_UnlockPt_lets_the_slave_open()
    {
        int master = Keep(LibUtil.PosixOpenPt(Usual));
        string name = LibUtil.PtsName(master)!;

        Assert.That(LibUtil.GrantPt(master), Is.Zero);
        Assert.That(
            SystemProbe.Permissions(name),
            Does.StartWith(SystemProbe.Run("id", "-ru") + ":").And.Match("tty 620$|(?<!tty) 600$")
        );
        Assert.That(Libc.Open(name), Is.EqualTo(-1));

        Assert.That(LibUtil.UnlockPt(master), Is.Zero);
        Libc.Write(Keep(Libc.Open(name)), "ok"u8);
        Assert.That(Read(master), Is.EqualTo("ok"));
    }

    [Test]
    public void A_closed_descriptor_is_EBADF([Values(-1, 9999)] int fd)
    {
        AssertFails(LibUtil.GrantPt(fd), EBADF);
        AssertFails(LibUtil.UnlockPt(fd), EBADF);
        AssertFails(LibUtil.PtsName(fd) is null ? -1 : 0, EBADF);
    }

    [Test]
    public void Anything_but_a_master_is_EINVAL_or_for_PtsName_ENOTTY()
    {
        foreach (int fd in (int[])[Keep(Libc.Open("/dev/null")), Keep(Libc.Open("/dev/urandom")), Open().Slave])
        {
            AssertFails(LibUtil.GrantPt(fd), EINVAL);
            AssertFails(LibUtil.UnlockPt(fd), EINVAL);
            AssertFails(LibUtil.PtsName(fd) is null ? -1 : 0, ENOTTY);
        }
    }

    [Test]
    public void PtsName_is_thread_safe()
    {
        var pairs = Enumerable.Range(0, 8).Select(_ => Open()).ToArray();

        Assert.That(
            ParallelEnumerable.Range(0, 20_000).Count(i => LibUtil.PtsName(pairs[i % 8].Master) != pairs[i % 8].Name),
            Is.Zero
        );
    }

    [Test]
    public void Revoke_ends_open_descriptors_and_the_terminal_can_be_opened_again()
    {
        Require.SysAdmin();
        Require.NoEmulator("TIOCVHANGUP is not passed to the kernel");
        (int master, int slave, string name) = Open();

        Assert.That(LibUtil.Revoke(name), Is.Zero);

        Assert.That(Libc.Write(slave, "old"u8), Is.EqualTo(-1));
        Libc.Write(Keep(Libc.Open(name)), "new"u8);
        Assert.That(Read(master), Is.EqualTo("new"));
    }

    [Test]
    public void Revoke_reports_a_missing_path_and_refuses_one_that_a_NUL_would_shorten()
    {
        AssertFails(LibUtil.Revoke("/no/such/terminal"), ENOENT);
        Assert.Throws<ArgumentException>(() => LibUtil.Revoke("/no/such/terminal\0"));
    }

    [Test]
    public void OpenPty_returns_blocking_close_on_exec_descriptors()
    {
        (int master, int slave, string name) = Open();

        Assert.That(new FileInfo($"/proc/self/fd/{slave}").LinkTarget, Is.EqualTo(name));
        Assert.That(
            new[] { master, slave }.Select(fd => SystemProbe.OpenFlags(fd) & (Libc.O_NONBLOCK | Libc.O_CLOEXEC)),
            Is.All.EqualTo(Libc.O_CLOEXEC)
        );
    }

    [Test]
    public void OpenPty_applies_attributes_and_size_only_if_given()
    {
        Assert.That(
            SystemProbe.Run("stty", "-aF", Open().Name),
            Does.Contain("rows 0; columns 0").And.Contain("-iutf8").And.Contain(" echo ")
        );
        Assert.That(
            SystemProbe.Run("stty", "-aF", Open(Termios.Default with { Echo = false }, new WindowSize(132, 43)).Name),
            Does.Contain("rows 43; columns 132").And.Contain(" iutf8").And.Contain(" -echo ")
        );
    }

    [Test]
    public void The_descriptors_work_with_Mono_Posix()
    {
        Require.MonoPosix();
        int pid = LibUtil.ForkPty(out int master, out string name, null, null, "tty", ["tty"]);
        Assert.That(pid, Is.GreaterThan(1));
        using var reader = new StreamReader(new UnixStream(master));

        Assert.That(reader.ReadLine(), Is.EqualTo(name));
        Assert.That(Mono.Unix.Native.Syscall.waitpid(pid, out int status, 0), Is.EqualTo(pid));
        Assert.That(status, Is.Zero);
    }

    [Test]
    public async Task ForkPty_leaves_the_parent_only_the_master_and_the_child_to_wait_for()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();

        int pid = LibUtil.ForkPty(
            out int master,
            out string name,
            Termios.Default.ToRaw(),
            new WindowSize(100, 30),
            "sh",
            ["zero", "-c", "echo $0 $$ $A$HOME $(tty) $(stty size) >/dev/tty; exit 5"],
            ["A=1"]
        );

        Assert.That(Libc.WaitFor(pid), Is.EqualTo(5 << 8));
        Assert.That(Read(master), Is.EqualTo($"zero {pid} 1 {name} 30 100\n"));
        Assert.That(Libc.Read(master, new byte[1]), Is.EqualTo(-1), "No one may still hold the slave.");
        Libc.Close(master);
        leaks.AssertNone();
    }

    [Test]
    public void ForkPty_without_envp_passes_the_hosts_environment_unchanged()
    {
        Environment.SetEnvironmentVariable("COLUMNS", "77");
        int pid = LibUtil.ForkPty(
            out int master,
            out _,
            Termios.Default.ToRaw(),
            null,
            "printenv",
            ["printenv", "COLUMNS"]
        );
        Environment.SetEnvironmentVariable("COLUMNS", null);

        Libc.WaitFor(pid);
        Assert.That(Read(Keep(master)), Is.EqualTo("77\n"));
    }

    [TestCase("no-such-program", ENOENT)]
    [TestCase("", ENOENT)]
    [TestCase("/etc/passwd", EACCES)]
    [TestCase("/etc/passwd/below", ENOTDIR)]
    public async Task ForkPty_fails_as_exec_does_and_leaves_nothing(string file, int errno)
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();

        AssertFails(LibUtil.ForkPty(out int master, out string name, null, null, file, ["name"]), errno);

        Assert.That((master, name), Is.EqualTo((-1, "")));
        leaks.AssertNone();
    }

    private static string Read(int fd)
    {
        byte[] buffer = new byte[4096];
        return Encoding.UTF8.GetString(buffer, 0, Libc.Read(fd, buffer));
    }

    private (int Master, int Slave, string Name) Open(Termios? attributes = null, WindowSize? size = null)
    {
        Assert.That(LibUtil.OpenPty(out int master, out int slave, out string name, attributes, size), Is.Zero);
        return (Keep(master), Keep(slave), name);
    }

    private int Keep(int fd)
    {
        Assert.That(fd, Is.GreaterThan(2));
        opened.Add(fd);
        return fd;
    }
}
