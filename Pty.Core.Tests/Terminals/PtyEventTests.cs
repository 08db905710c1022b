using static Pty.Core.PtyEvent;

namespace Pty.Core.Tests.Terminals;

[CancelAfter(30_000)]
public class PtyEventTests
{
    private static readonly PtyOptions WithEvents = new() { ReportEvents = true };

    [Test]
    public async Task Flushes_stops_and_starts_arrive_while_nobody_reads_the_output()
    {
        await using var child = PtyProcess.Start(
            new PtyStartInfo("sh", "-c", "trap '' INT; echo ready; yes") { Terminal = WithEvents }
        );
        await child.ReadUntilAsync("ready");

        Assert.That(await AfterTypingAsync("\x13", 1), Is.EqualTo([OutputStopped]));
        Assert.That(await AfterTypingAsync("\x11", 1), Is.EqualTo([OutputStarted]));
        Assert.That(await AfterTypingAsync("\x03", 2), Is.EquivalentTo([InputFlushed, OutputFlushed]));

        async Task<PtyEvent[]> AfterTypingAsync(string key, int count)
        {
            await child.TypeAsync(key);
            return await NextAsync(child.Terminal, count);
        }
    }

    [Test]
    public async Task The_stream_carries_the_same_bytes([Values(1, 4096, 65536)] int bufferSize)
    {
        using var folder = new TempFolder();
        byte[] bytes = new byte[bufferSize == 1 ? 5000 : 1_000_000];
        new Random(1).NextBytes(bytes);
        File.WriteAllBytes(folder["bytes"], bytes);
        await using var child = PtyProcess.Start(
            new PtyStartInfo("cat", folder["bytes"]) { Terminal = Raw with { ReportEvents = true } }
        );

        var all = new MemoryStream();
        byte[] buffer = new byte[bufferSize];
        while (await child.Stream.ReadAsync(buffer, Deadline) is > 0 and int length)
        {
            all.Write(buffer, 0, length);
        }

        Assert.That(all.ToArray().SequenceEqual(bytes));
    }

    [Test]
    public async Task Only_others_who_open_the_slave_are_reported()
    {
        using var pair = PtyPair.Open(WithEvents);
        await using var child = PtyProcess.Start(new PtyStartInfo("cat"), pair);
        await Until(() => pair.IsWaitingForInput is true);
        await child.TypeAsync("\x13");
        Assert.That(await NextAsync(pair, 1), Is.EqualTo([OutputStopped]));

        SystemProbe.Run("stty", "-F", pair.Name);

        Assert.That(await NextAsync(pair, 2), Is.EqualTo([SlaveOpened, SlaveClosed]));
    }

    [Test]
    public async Task Unread_events_are_merged_and_end_with_the_latest_state()
    {
        Require.NoEmulator("TIOCGEXCL is not implemented");
        using var pair = PtyPair.Open(WithEvents);
        for (int i = 0; i < 5000; i++)
        {
            Libc.Close(Libc.Open(pair.Name));
        }

        // Reading the exclusive mode without the slave collects what the kernel has queued.
        int open = Libc.Open(pair.Name);
        pair.Slave.Dispose();
        Assert.That(pair.IsExclusive, Is.False);
        Libc.Close(open);
        Libc.Close(Libc.Open(pair.Name));
        open = Libc.Open(pair.Name);
        Assert.That(pair.IsExclusive, Is.False);
        IAsyncEnumerable<PtyEvent> unread = pair.ReadEventsAsync(Deadline);
        pair.Dispose();
        Libc.Close(open);

        PtyEvent[] events = await unread.ToArrayAsync();
        Assert.That(events, Has.Length.InRange(2, 70));
        Assert.That(events[^1], Is.EqualTo(SlaveOpened));
    }

    [Test]
    public void Events_must_be_asked_for()
    {
        using var pair = PtyPair.Open();

        Assert.That(
            () => pair.ReadEventsAsync(),
            Throws.InvalidOperationException.With.Message.Contain("ReportEvents")
        );
    }

    [Test]
    public void The_exclusive_mode_can_be_set_and_cleared()
    {
        Require.NoEmulator("TIOCGEXCL is not implemented");
        using var pair = PtyPair.Open();

        pair.IsExclusive = true;
        Assert.That(pair.IsExclusive);
        pair.IsExclusive = false;
        Assert.That(pair.IsExclusive, Is.False);
    }

    private static ValueTask<PtyEvent[]> NextAsync(PtyPair pair, int count) =>
        pair.ReadEventsAsync(Deadline).Take(count).ToArrayAsync();
}
