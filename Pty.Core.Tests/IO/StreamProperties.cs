using CsCheck;

namespace Pty.Core.Tests.IO;

[CancelAfter(120_000)]
public class StreamProperties
{
    [Test]
    public Task Bytes_cross_unchanged_in_random_chunks_with_random_cancellations() =>
        Seeded.CheckAsync(
            Gen.Select(
                Gen.Byte.Array[1, 60_000],
                Gen.Int[1, 9000].Array[1, 10],
                Gen.Int[1, 9000].Array[1, 10],
                Gen.Int[0, 3000].Array[1, 10]
            ),
            40,
            async sample =>
            {
                (byte[] sent, int[] writeSizes, int[] readSizes, int[] spinsBeforeCancel) = sample;
                await using PtyProcess cat = StartRaw("cat");
                Stream stream = cat.Terminal.Stream;
                Task writing = Task.Run(async () =>
                {
                    for (int at = 0, i = 0, size; at < sent.Length; at += size)
                    {
                        size = Math.Min(writeSizes[i++ % writeSizes.Length], sent.Length - at);
                        await stream.WriteAsync(sent.AsMemory(at, size), Deadline);
                        await Task.Yield();
                    }
                });

                byte[] received = new byte[sent.Length];
                for (int at = 0, i = 0; at < sent.Length; i++)
                {
                    using var cancel = CancellationTokenSource.CreateLinkedTokenSource(Deadline);
                    Task<int> read = stream
                        .ReadAsync(
                            received.AsMemory(at, Math.Min(readSizes[i % readSizes.Length], sent.Length - at)),
                            cancel.Token
                        )
                        .AsTask();
                    if (i % 3 != 2 && !read.IsCompleted)
                    {
                        Thread.SpinWait(spinsBeforeCancel[i % spinsBeforeCancel.Length]);
                        cancel.Cancel();
                    }

                    await ((Task)read).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    Deadline.ThrowIfCancellationRequested();
                    at += read.IsCanceled ? 0 : await read;
                }

                await writing;
                Assert.That(received.AsSpan().CommonPrefixLength(sent), Is.EqualTo(sent.Length));
            }
        );

    [Test]
    public Task A_cancelled_write_delivers_a_prefix_and_the_next_follows_it() =>
        Seeded.CheckAsync(Gen.Int[0, 100_000], 20, async readFirst =>
        {
            byte[] sent = [.. Enumerable.Range(0, 1 << 20).Select(i => (byte)('a' + (i % 23)))];
            await using PtyProcess cat = StartRaw("cat");
            using var cancel = new CancellationTokenSource();
            Task write = cat.Terminal.Stream.WriteAsync(sent, cancel.Token).AsTask();
            await cat.Terminal.Stream.ReadExactlyAsync(new byte[readFirst], Deadline);

            cancel.Cancel();
            await FailureOf<OperationCanceledException>(write);

            Task next = cat.TypeAsync("!");
            var rest = new List<byte>();
            for (byte[] buffer = new byte[4096]; rest.Count == 0 || rest[^1] != '!'; )
            {
                int count = await cat.Terminal.Stream.ReadAsync(buffer, Deadline);
                rest.AddRange(buffer[..count]);
            }

            await next;
            Assert.That(sent.AsSpan(readFirst).CommonPrefixLength(rest.ToArray()), Is.EqualTo(rest.Count - 1));
        });
}
