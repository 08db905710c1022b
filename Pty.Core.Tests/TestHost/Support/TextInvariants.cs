using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.TestHost;

/// <summary>What must hold for the text of any output. The property tests and the fuzzer share these.</summary>
public static class TextInvariants
{
    /// <summary>
    /// Results that are taken at any byte join up to the text, and so does the log, through resizes too.
    /// </summary>
    public static void PiecesJoinUp(Random random) => PiecesJoinUp(random, modes: "");

    /// <summary>The same on a terminal that these sequences have set up.</summary>
    public static void PiecesJoinUp(Random random, string modes)
    {
        (string text, string coloured) = TextSamples.Next(random);
        var reading = new Reading(TextSamples.Size(random));
        var joined = new StringBuilder();
        bool resizes = random.Next(4) == 0;
        bool isInLineEnd = false;
        foreach (byte[] part in TextSamples.OnTerminal(modes + coloured).Chunk(random.Next(1, 300)))
        {
            reading.Screen.Write(part);
            joined.Append(random.Next(3) == 0 ? reading.Transcript.Take(hasEnded: false).Text : "");

            // A resize between the two characters of a DOS line ending forgets the first.
            int last = part.AsSpan().LastIndexOfAny("\r\n"u8);
            isInLineEnd = last < 0 ? isInLineEnd : part[last] == '\r';
            if (resizes && !isInLineEnd && random.Next(3) == 0)
            {
                reading.Screen.Size = TextSamples.Size(random);
            }
        }

        joined.Append(reading.Transcript.Take(hasEnded: true).Text);
        Assert.That(joined.ToString(), Is.EqualTo(text));
        Assert.That(reading.Log.ToString(), Is.EqualTo(text));
    }

    public static void SplittingChangesNothing(byte[] output, WindowSize size, Random random)
    {
        var whole = new Reading(size);
        var split = new Reading(size);
        whole.Screen.Write(output);
        foreach (byte[] part in output.Chunk(random.Next(1, 6)))
        {
            split.Screen.Write(part);
        }

        ResultText taken = whole.Transcript.Take(hasEnded: true);
        Assert.That(split.Transcript.Take(hasEnded: true), Is.EqualTo(taken));
        Assert.That(split.Log.ToString(), Is.EqualTo(whole.Log.ToString()));
        Assert.That(taken.Text, Does.Not.Contain('\e').And.Not.Contain('\b'));
    }

    public static void TheLimitHoldsAndCountsExactly(byte[] output, WindowSize size, Random random)
    {
        var whole = new Reading(size);
        var cut = new Reading(size);
        int limit = random.Next(200);
        cut.Transcript.Limit = limit;
        for (int times = random.Next(8) == 0 ? 20_000 / (output.Length + 20) : 0; times >= 0; times--)
        {
            whole.Screen.Write(output);
            cut.Screen.Write(output);
        }

        string all = whole.Transcript.Take(hasEnded: true).Text;
        ResultText taken = cut.Transcript.Take(hasEnded: true);
        Assert.That(taken.Text.Length, Is.LessThanOrEqualTo(limit));
        Assert.That(taken.Omitted > 0, Is.EqualTo(all.Length > limit));
        if (taken.Text.Split($"[... {taken.Omitted} characters omitted ...]\n") is [string start, string end])
        {
            Assert.That(all, Does.EndWith(end));
            Assert.That(
                start.TrimEnd('\n'),
                Is.EqualTo(all[..(int)(all.Length - end.Length - taken.Omitted)].TrimEnd('\n'))
            );
        }
        else
        {
            Assert.That(taken.Text.Length + taken.Omitted, Is.EqualTo(all.Length));
        }
    }

    /// <summary>
    /// Whatever came before, with results taken and sizes changed, a reset terminal swallows nothing.
    /// </summary>
    public static void NothingSwallowsWhatFollows(byte[] output, WindowSize size, Random random)
    {
        var reading = new Reading(size);
        foreach (byte[] part in output.Chunk(random.Next(5, 100)))
        {
            reading.Screen.Write(part);
            reading.Transcript.Take(hasEnded: random.Next(4) == 0);
            reading.Screen.Size = random.Next(3) == 0 ? OutputSamples.Size(random) : reading.Screen.Size;
        }

        reading.Screen.Write("\r\n\ecthe\tend \r\n"u8);
        Assert.That(reading.Transcript.Take(hasEnded: true).Text, Does.EndWith("the\tend \n"));
        Assert.That(reading.Log.ToString(), Does.EndWith("the\tend \n"));
    }

    private sealed class Reading
    {
        public Reading(WindowSize size)
        {
            Screen = new TerminalEmulator(size) { ScrollbackLines = 20 };
            Transcript.Attach(Screen);
            Transcript.SetLog(new TextSink(text => Log.Append(text)));
        }

        public TerminalEmulator Screen { get; }

        public Transcript Transcript { get; } = new(mapsNewlineToCrLf: true);

        public StringBuilder Log { get; } = new();
    }
}
