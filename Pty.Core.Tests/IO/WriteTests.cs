using System.Text;

namespace Pty.Core.Tests.IO;

[CancelAfter(60_000)]
public class WriteTests
{
    public enum Overload
    {
        Memory,
        Array,
        Span,
        BlockingArray,
        BeginEnd,
    }

    [Test]
    public async Task Four_MiB_of_every_byte_value_cross_a_raw_cat_unchanged([Values] Overload overload)
    {
        byte[] sent = new byte[4 << 20];
        byte[] received = new byte[sent.Length];
        new Random(1).NextBytes(sent);
        await using PtyProcess cat = StartRaw("cat");
        Stream stream = cat.Terminal.Stream;

        Task write = overload switch
        {
            Overload.Memory => stream.WriteAsync(sent, Deadline).AsTask(),
            Overload.Array => stream.WriteAsync(sent, 0, sent.Length, Deadline),
            Overload.Span => Task.Run(() => stream.Write(sent)),
            Overload.BlockingArray => Task.Run(() => stream.Write(sent, 0, sent.Length)),
            _ => Task.Factory.FromAsync(stream.BeginWrite, stream.EndWrite, sent, 0, sent.Length, null),
        };
        for (int at = 0; at < received.Length; )
        {
            Task<int> read = overload switch
            {
                Overload.Memory => stream.ReadAsync(received.AsMemory(at), Deadline).AsTask(),
                Overload.Array => stream.ReadAsync(received, at, received.Length - at, Deadline),
                Overload.Span => Task.FromResult(stream.Read(received.AsSpan(at))),
                Overload.BlockingArray => Task.FromResult(stream.Read(received, at, received.Length - at)),
                _ => Task.Factory.FromAsync(stream.BeginRead, stream.EndRead, received, at, received.Length - at, null),
            };
            at += await read;
        }

        await write;
        Assert.That(received.AsSpan().CommonPrefixLength(sent), Is.EqualTo(sent.Length));
    }

    [Test]
    public async Task A_write_to_a_child_that_never_reads_blocks_no_other_terminal_and_can_be_cancelled()
    {
        await using PtyProcess deaf = StartRaw("sleep", "60");
        await using PtyProcess cat = StartRaw("cat");
        using var cancel = new CancellationTokenSource();
        Task write = deaf.Terminal.Stream.WriteAsync(new byte[4 << 20], cancel.Token).AsTask();

        await cat.TypeAsync("alive.");
        await cat.ReadUntilAsync("alive.");
        Assert.That(write.IsCompleted, Is.False);

        cancel.Cancel();
        await FailureOf<OperationCanceledException>(write);
    }

    [Test]
    public async Task A_write_fails_once_no_process_has_the_slave_open([Values] bool pending)
    {
        await using PtyProcess child = StartRaw("sleep", "60");
        Task? write = pending ? child.Terminal.Stream.WriteAsync(new byte[4 << 20], Deadline).AsTask() : null;

        child.Kill();
        await child.ReadToEndAsync();

        PtyException failure = await FailureOf<PtyException>(write ?? child.TypeAsync("x"));
        Assert.That(
            (failure.Errno, failure.Message.Contains("no process has it open")),
            Is.EqualTo((Errors.EIO, true))
        );
    }

    [Test]
    public async Task Writes_that_overlap_arrive_whole_and_in_order()
    {
        await using PtyProcess cat = StartRaw("cat");
        string[] blocks = [.. "abcd".Select(letter => new string(letter, 100_000))];
        byte[] received = new byte[400_000];

        Task writes = Task.WhenAll(blocks.Select(cat.TypeAsync));
        await cat.Terminal.Stream.ReadExactlyAsync(received, Deadline);

        await writes;
        Assert.That(Encoding.ASCII.GetString(received), Is.EqualTo(string.Concat(blocks)));
    }

    [Test]
    public async Task A_canonical_line_keeps_4095_bytes_and_the_write_still_ends([Values] bool blocking)
    {
        byte[] line = Encoding.ASCII.GetBytes(new string('x', 1 << 20) + "\r\x04");
        for (int run = 0; run < 5; run++)
        {
            await using PtyProcess counter = PtyProcess.Start(
                new PtyStartInfo("wc", "-c") { Terminal = new() { Attributes = Termios.Default with { Echo = false } } }
            );

            await (
                blocking
                    ? Task.Run(() => counter.Terminal.Stream.Write(line))
                    : counter.Terminal.Stream.WriteAsync(line).AsTask()
            ).WaitAsync(Deadline);

            Assert.That(await counter.ReadNumberAsync(), Is.EqualTo(4095 + 1));
        }
    }
}
