using System.Diagnostics;

namespace Pty.Core.TestHost;

/// <summary>Mutates samples of output, and checks each against the laws of the screen and of the text.</summary>
public static class Fuzz
{
    private const int LongestInput = 20_000;
    private const int PoolSize = 64;

    /// <summary>The arguments are the seconds to run, and a seed if it is to repeat a run.</summary>
    public static async Task Run(string[] arguments)
    {
        int seed = arguments.Length > 1 ? SystemProbe.Number(arguments[1]) : Random.Shared.Next();
        var random = new Random(seed);
        byte[][] pool = [.. Enumerable.Range(0, PoolSize).Select(_ => OutputSamples.Next(random))];
        long runs = 0;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < SystemProbe.Number(arguments[0]); runs++)
        {
            int slot = random.Next(PoolSize);
            byte[] output = Mutate(
                random.Next(8) == 0 ? OutputSamples.Next(random) : pool[slot],
                pool[random.Next(PoolSize)],
                random
            );
            pool[slot] = output.Length < 1000 ? output : pool[slot];
            WindowSize size = OutputSamples.Size(random);
            try
            {
                await CheckAsync(output, size, random);
            }
            catch (Exception e)
            {
                throw new InvalidOperationException(
                    $"Input {runs} of seed {seed} fails on {size.Columns} by {size.Rows}: "
                        + $"{Convert.ToHexString(output)}",
                    e
                );
            }
        }

        Console.WriteLine($"{runs} inputs of seed {seed} passed.");
    }

    private static async Task CheckAsync(byte[] output, WindowSize size, Random random)
    {
        ScreenInvariants.SplittingChangesNothing(output, size, random);
        ScreenInvariants.ResizingKeepsTheInvariants(output, size, random);
        ScreenInvariants.AReplayCanTakeOverAnywhere(output, size, random);
        ScreenInvariants.ThePictureHoldsTheText(output, size, random);
        ScreenInvariants.RunsAndChangedRowsMatchTheCells(output, size, random);
        TextInvariants.SplittingChangesNothing(output, size, random);
        TextInvariants.TheLimitHoldsAndCountsExactly(output, size, random);
        TextInvariants.NothingSwallowsWhatFollows(output, size, random);
        TextInvariants.PiecesJoinUp(random);
        Assert.That(await new Conversation(new MemoryStream(output)).ReadToEndAsync(), Does.Not.Contain('\e'));
        Assert.That(new PtyResult(Exited(0), output).ExactText, Does.Not.Contain('\e'));
    }

    private static byte[] Mutate(byte[] input, byte[] other, Random random)
    {
        List<byte> bytes = [.. input];
        for (int count = random.Next(1, 5); count > 0; count--)
        {
            int at = random.Next(bytes.Count + 1);
            int length = random.Next(Math.Min(16, bytes.Count - at) + 1);
            byte[] taken = [.. bytes.GetRange(at, length)];
            bytes.RemoveRange(at, length);
            bytes.InsertRange(
                at,
                random.Next(200) switch
                {
                    0 => Enumerable.Repeat(taken.Take(random.Next(1, 3)), random.Next(9000)).SelectMany(part => part),
                    < 30 => [],
                    < 70 => taken.Select(value => (byte)(random.Next(4) == 0 ? value ^ (1 << random.Next(8)) : value)),
                    < 100 => Enumerable.Repeat(taken, random.Next(2, 20)).SelectMany(part => part),
                    < 140 => other.Skip(random.Next(other.Length + 1)).Take(random.Next(40)),
                    _ => [.. taken, .. OutputSamples.Next(random, 3)],
                }
            );
        }

        return [.. bytes.Take(LongestInput)];
    }
}
