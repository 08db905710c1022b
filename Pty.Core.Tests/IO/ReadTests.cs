namespace Pty.Core.Tests.IO;

[CancelAfter(120_000)]
public class ReadTests
{
    [Test]
    public async Task Output_printed_just_before_exit_arrives_whole_every_time()
    {
        for (int run = 0; run < 200; run++)
        {
            await using PtyProcess child = PtyProcess.Start("head", "-c", "100000", "/dev/zero");

            Assert.That(await child.ReadToEndAsync(), Has.Length.EqualTo(100_000), $"run {run}");
            Assert.That(await child.Terminal.Stream.ReadAsync(new byte[1], Deadline), Is.Zero);
        }
    }

    [Test]
    public async Task Output_can_be_read_after_the_child_is_reaped()
    {
        await using PtyProcess child = StartRaw("printf", "late");
        await child.WaitForExitAsync(Deadline);

        Assert.That(await child.ReadToEndAsync(), Is.EqualTo("late"u8.ToArray()));
    }

    [Test]
    public async Task The_stream_outlasts_the_child_while_a_job_holds_the_slave()
    {
        await using PtyProcess child = StartRaw("sh", "-c", "trap '' HUP; exec 3<&0; head -c 1 <&3 &");
        await child.WaitForExitAsync(Deadline);

        await child.TypeAsync("x");

        Assert.That(await child.ReadToEndAsync(), Is.EqualTo("x"u8.ToArray()));
    }

    [Test]
    public async Task A_read_cancelled_while_idle_ends_and_the_next_loses_nothing()
    {
        await using PtyProcess cat = StartRaw("cat");
        using var cancel = new CancellationTokenSource();
        byte[] abandoned = new byte[10];
        Task read = cat.Terminal.Stream.ReadAsync(abandoned, cancel.Token).AsTask();

        cancel.Cancel();

        Assert.That((await FailureOf<OperationCanceledException>(read)).CancellationToken, Is.EqualTo(cancel.Token));
        await cat.TypeAsync("all of it.");
        Assert.That(await cat.ReadUntilAsync("."), Is.EqualTo("all of it"));
        Assert.That(abandoned, Is.All.Zero);
    }

    [Test]
    public async Task A_token_that_is_already_cancelled_takes_no_bytes()
    {
        await using PtyProcess child = StartRaw("printf", "kept");
        await child.WaitForExitAsync(Deadline);

        await FailureOf<OperationCanceledException>(
            child.Terminal.Stream.ReadAsync(new byte[4], new CancellationToken(true)).AsTask()
        );

        Assert.That(await child.ReadToEndAsync(), Is.EqualTo("kept"u8.ToArray()));
    }

    [Test]
    public async Task Reads_that_overlap_are_served_in_order_and_a_queued_one_can_be_cancelled()
    {
        await using PtyProcess cat = StartRaw("cat");
        using var cancel = new CancellationTokenSource();
        byte[] buffer = new byte[3];
        Task first = cat.Terminal.Stream.ReadAsync(buffer.AsMemory(0, 1), Deadline).AsTask();
        Task second = cat.Terminal.Stream.ReadAsync(buffer.AsMemory(1, 1), cancel.Token).AsTask();
        Task third = cat.Terminal.Stream.ReadAsync(buffer.AsMemory(2, 1), Deadline).AsTask();

        cancel.Cancel();
        await FailureOf<OperationCanceledException>(second);
        await cat.TypeAsync("ab");

        await Task.WhenAll(first, third);
        Assert.That(buffer, Is.EqualTo("a\0b"u8.ToArray()));
    }

    [Test]
    public async Task A_continuation_that_blocks_blocks_no_other_terminal()
    {
        await using PtyProcess first = StartRaw("cat");
        await using PtyProcess second = StartRaw("cat");
        async Task<string?> ReadThenBlock()
        {
            await first.Terminal.Stream.ReadExactlyAsync(new byte[1], Deadline).ConfigureAwait(false);
            string? thread = Thread.CurrentThread.Name;
            second.Terminal.Stream.WriteByte(1);
            second.Terminal.Stream.ReadByte();
            return thread;
        }

        Task<string?> blocking = ReadThenBlock();
        await first.TypeAsync("x");

        Assert.That(await blocking, Does.Not.Contain("Pty.Core"));
    }

    [Test]
    public async Task A_child_that_nobody_reads_is_blocked_by_the_kernel()
    {
        await using PtyProcess yes = StartRaw("yes");
        await Until(SystemProbe.HasStalled(yes.Id));

        yes.Kill();
        await yes.WaitForExitAsync(Deadline);

        Assert.That(await yes.ReadToEndAsync(), Has.Length.InRange(1, 128 << 10));
    }

    [Test]
    [Repeat(300)]
    public async Task Dispose_ends_pending_reads_and_writes([Values] bool blocking)
    {
        var pair = PtyPair.Open(Raw);
        Task read = blocking ? Task.Run(pair.Stream.ReadByte) : pair.Stream.ReadAsync(new byte[1], Deadline).AsTask();
        Task write = blocking
            ? Task.Run(() => pair.Stream.Write(new byte[1 << 20]))
            : pair.Stream.WriteAsync(new byte[1 << 20], Deadline).AsTask();
        Libc.Read((int)pair.Slave.DangerousGetHandle(), new byte[1]);

        pair.Dispose();

        await FailureOf<ObjectDisposedException>(read);
        await FailureOf<ObjectDisposedException>(write);
    }
}
