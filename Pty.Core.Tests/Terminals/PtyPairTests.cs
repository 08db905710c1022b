namespace Pty.Core.Tests.Terminals;

[CancelAfter(30_000)]
[NonParallelizable]
public class PtyPairTests
{
    [Test]
    public async Task Bytes_cross_between_the_stream_and_the_slave()
    {
        using var pair = PtyPair.Open(Raw);
        int slave = (int)pair.Slave.DangerousGetHandle();
        byte[] buffer = new byte[2];

        await pair.Stream.WriteAsync("in"u8.ToArray(), Deadline);
        Libc.Read(slave, buffer);
        Assert.That(buffer, Is.EqualTo("in"u8.ToArray()));

        Libc.Write(slave, "on"u8);
        await pair.Stream.ReadExactlyAsync(buffer, Deadline);
        Assert.That(buffer, Is.EqualTo("on"u8.ToArray()));
    }

    [Test]
    public void The_size_starts_at_80_by_24_and_can_be_changed()
    {
        using var pair = PtyPair.Open();
        Assert.That(SystemProbe.Run("stty", "-F", pair.Name, "size"), Is.EqualTo("24 80"));

        pair.Size = new WindowSize(65535, 1, 640, 480);

        Assert.That(SystemProbe.Run("stty", "-F", pair.Name, "size"), Is.EqualTo("1 65535"));
        Assert.That(pair.Size, Is.EqualTo(new WindowSize(65535, 1, 640, 480)));
    }

    [Test]
    public void A_size_that_would_wrap_around_is_refused_by_name([Values(-1, 65536)] int value)
    {
        Assert.That(
            Assert.Throws<ArgumentOutOfRangeException>(() => _ = new WindowSize(value, 1))!.ParamName,
            Is.EqualTo("Columns")
        );
        Assert.That(
            Assert
                .Throws<ArgumentOutOfRangeException>(() => _ = new WindowSize(1, 1) with { PixelHeight = value })!
                .ParamName,
            Is.EqualTo("PixelHeight")
        );
    }

    [Test]
    public void A_flag_that_is_no_step_is_refused() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new PtyOptions { Setup = (SetupSteps)16 });

    [Test]
    public void With_no_steps_the_slave_is_as_the_mount_made_it()
    {
        int plain = LibUtil.PosixOpenPt(PtyOpenFlags.ReadWrite | PtyOpenFlags.NoControllingTerminal);
        using var pair = PtyPair.Open(new PtyOptions { Setup = SetupSteps.None });

        Assert.That(SystemProbe.Permissions(pair.Name), Is.EqualTo(SystemProbe.Permissions(LibUtil.PtsName(plain)!)));
        Assert.That(pair.SetupFailures, Is.Empty);
        Libc.Close(plain);
    }

    [Test]
    public async Task The_foreground_follows_a_shells_jobs()
    {
        using (var empty = PtyPair.Open())
        {
            Assert.That(
                (empty.ForegroundProcessGroup, empty.ForegroundProcessName),
                Is.EqualTo(((int?)null, (string?)null))
            );
        }

        await using PtyProcess shell = PtyProcess.Start("sh", "-i");
        Assert.That(
            (shell.Terminal.ForegroundProcessGroup, shell.Terminal.ForegroundProcessName),
            Is.EqualTo((shell.Id, "sh"))
        );

        // The group's leader ends at once, and the job goes on.
        await shell.TypeAsync("true | sleep 60\r");
        await Until(() => shell.Terminal.ForegroundProcessName == "sleep");
        Assert.That(shell.Terminal.ForegroundProcessGroup, Is.Not.EqualTo(shell.Id));
        shell.Kill(entireProcessTree: true);
    }

    [Test]
    public async Task Dispose_closes_both_ends_and_later_use_throws()
    {
        LeakCheck leaks = await LeakCheck.BeginAsync();
        var pair = PtyPair.Open();

        pair.Dispose();
        pair.Dispose();

        leaks.AssertNone();
        Assert.That((pair.Master.IsClosed, pair.Slave.IsClosed, pair.Stream.CanRead), Is.EqualTo((true, true, false)));
        Action[] uses =
        [
            () => _ = pair.Size,
            () => pair.Size = default,
            () => _ = pair.Attributes,
            () => pair.Attributes = default,
            () => _ = pair.ForegroundProcessGroup,
            () => _ = pair.ForegroundProcessName,
            () => pair.Stream.ReadByte(),
            () => pair.Stream.WriteByte(0),
        ];
        Array.ForEach(uses, use => Assert.Throws<ObjectDisposedException>(() => use()));
        await FailureOf<ObjectDisposedException>(pair.Stream.ReadAsync(new byte[1], Deadline).AsTask());
    }
}
