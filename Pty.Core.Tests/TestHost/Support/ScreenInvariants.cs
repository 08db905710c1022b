using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Pty.Core.TestHost;

/// <summary>What must hold for any output. The property tests and the fuzzer share these.</summary>
public static partial class ScreenInvariants
{
    public static void SplittingChangesNothing(byte[] output, WindowSize size, Random random)
    {
        ArrayBufferWriter<byte> wholeReplies = new();
        ArrayBufferWriter<byte> splitReplies = new();
        TerminalEmulator whole = New(size, wholeReplies);
        TerminalEmulator split = New(size, splitReplies);
        whole.Write(output);
        for (int at = 0, length; at < output.Length; at += length)
        {
            length = Math.Min(random.Next(6), output.Length - at);
            split.Write(output.AsSpan(at, length));
        }

        AssertSame(split.Snapshot(), whole.Snapshot());
        Assert.That(
            Encoding.Latin1.GetString(splitReplies.WrittenSpan),
            Is.EqualTo(Encoding.Latin1.GetString(wholeReplies.WrittenSpan)).And.Match(Answers())
        );
    }

    public static void ResizingKeepsTheInvariants(byte[] output, WindowSize size, Random random)
    {
        TerminalEmulator screen = New(size);
        List<(ScreenSnapshot Snapshot, string Ansi)> earlier = [];
        foreach (byte[] part in output.Chunk(random.Next(20, 200)))
        {
            screen.Write(part);
            AssertSound(screen.Snapshot());
            screen.Size = OutputSamples.Size(random);
            ScreenSnapshot resized = screen.Snapshot();
            AssertSound(resized);
            earlier.Add((resized, resized.ToAnsi()));

            TerminalEmulator copy = New(screen.Size);
            copy.Write(Encoding.UTF8.GetBytes(earlier[^1].Ansi));
            AssertSame(copy.Snapshot(), resized);
        }

        Assert.That(earlier.TrueForAll(taken => taken.Snapshot.ToAnsi() == taken.Ansi), "A snapshot has changed.");
    }

    public static void AReplayCanTakeOverAnywhere(byte[] output, WindowSize size, Random random)
    {
        int cut = random.Next(output.Length + 1);
        TerminalEmulator original = New(size);
        TerminalEmulator copy = New(size);
        original.Write(output.AsSpan(..cut));
        copy.Write(original.Replay());
        AssertSame(copy.Snapshot(), original.Snapshot());
        original.Write(output.AsSpan(cut..));
        copy.Write(output.AsSpan(cut..));
        AssertSame(copy.Snapshot(), original.Snapshot());
    }

    public static void ThePictureHoldsTheText(byte[] output, WindowSize size, Random random)
    {
        TerminalEmulator screen = New(size);
        screen.Write(output.AsSpan(..random.Next(output.Length + 1)));
        ScreenSnapshot snapshot = screen.Snapshot();
        XElement[] elements = [.. XDocument.Parse(snapshot.ToSvg(), LoadOptions.PreserveWhitespace).Descendants()];

        Assert.That(
            elements.Select(element => element.Name.LocalName).Except(["svg", "g", "rect", "text", "tspan"]),
            Is.Empty
        );
        Assert.That(
            elements.Where(element => element.Name.LocalName == "text").Select(element => element.Value),
            Is.EqualTo(
                snapshot
                    .Rows.Where(row => row.Length > 0)
                    .Select(row => row.Replace('\uffff', '\ufffd').Replace('\ufffe', '\ufffd'))
            )
        );
    }

    /// <summary>A user interface that redraws only the changed rows, from their runs, shows every cell.</summary>
    public static void RunsAndChangedRowsMatchTheCells(byte[] output, WindowSize size, Random random)
    {
        TerminalEmulator emulator = New(size);
        ScreenSnapshot last = emulator.Snapshot();
        foreach (byte[] part in output.Chunk(random.Next(5, 100)))
        {
            emulator.Write(part);
            ScreenSnapshot screen = emulator.Snapshot();
            for (int row = 0; row < Math.Min(screen.Size.Rows, last.Size.Rows); row++)
            {
                Assert.That(screen.RowEquals(last, row), Is.EqualTo(screen.Cells(row).SequenceEqual(last.Cells(row))));
                AssertRunsMatch(screen.GetRuns(row), [.. screen.Cells(row)]);
            }

            last = screen;
        }

        IEnumerable<ScreenRun> all = Enumerable
            .Range(-last.ScrollbackCount, last.ScrollbackCount + last.Size.Rows)
            .SelectMany(last.GetRuns);
        Assert.That(
            string.Concat(all.Select(run => run.Text)).Replace(" ", ""),
            Is.EqualTo(last.FullText.Replace(" ", "").Replace("\n", ""))
        );
        Assert.That(last.WorkingDirectory?.Any(char.IsControl), Is.Not.True);

        emulator.Write("\x18\e\\\e[?2004h"u8);
        string pasted = Encoding.UTF8.GetString(emulator.EncodePaste(Encoding.UTF8.GetString(output)));
        Assert.That(pasted.Count(c => c is '\e' or '\u009b'), Is.EqualTo(2));
    }

    public static IEnumerable<ScreenCell> Cells(this ScreenSnapshot screen, int row) =>
        Enumerable.Range(0, screen.Size.Columns).Select(column => screen[new(column, row)]);

    private static TerminalEmulator New(WindowSize size, IBufferWriter<byte>? replies = null) =>
        new(size) { ScrollbackLines = 20, Replies = replies };

    private static void AssertRunsMatch(IReadOnlyList<ScreenRun> runs, ScreenCell[] cells)
    {
        int column = 0;
        foreach (ScreenRun run in runs)
        {
            ScreenCell[] covered = cells[column..(column + run.Width)];
            Assert.That((run.Column, run.Text), Is.EqualTo((column, string.Concat(covered.Select(cell => cell.Text)))));
            Assert.That(
                covered.All(cell =>
                    (cell.Foreground, cell.Background, cell.Styles) == (run.Foreground, run.Background, run.Styles)
                )
            );
            column += run.Width;
        }

        Assert.That(cells[column..].All(cell => cell == new ScreenCell(" ", 1, default, default, CellStyles.None)));
    }

    private static void AssertSame(ScreenSnapshot actual, ScreenSnapshot expected)
    {
        Assert.That(Summary(actual), Is.EqualTo(Summary(expected)));
        Assert.That(
            Enumerable.Range(0, expected.Size.Rows).All(row => actual.Cells(row).SequenceEqual(expected.Cells(row))),
            "The cells differ."
        );

        static string Summary(ScreenSnapshot screen) =>
            $"{screen.Cursor} {screen.IsCursorVisible} {screen.IsAlternateScreen} {screen.Title} "
            + $"{screen.Modes} {screen.CursorShape} {screen.WorkingDirectory} {screen.ScrollbackCount} "
            + $"{screen.FullText} {screen.ToAnsi()}";
    }

    private static void AssertSound(ScreenSnapshot screen)
    {
        Assert.That(
            screen.Cursor.Column < screen.Size.Columns
                && screen.Cursor is { Column: >= 0, Row: >= 0 }
                && screen.Cursor.Row < screen.Size.Rows,
            $"The cursor is at {screen.Cursor}."
        );
        Assert.That(screen.Rows, Has.Count.EqualTo(screen.Size.Rows));
        Assert.That(
            screen.FullText.EndsWith(screen.Text, StringComparison.Ordinal)
                && !screen.Text.EndsWith('\n')
                && !screen.FullText.Contains(" \n"),
            "The texts disagree."
        );
        for (int row = 0; row < screen.Size.Rows; row++)
        {
            ScreenCell[] cells = [.. screen.Cells(row)];
            Assert.That(
                string.Concat(cells.Select(cell => cell.Width)).Replace("20", "").Trim('1'),
                Is.Empty,
                "Half of a wide character is alone."
            );
            Assert.That(string.Concat(cells.Select(cell => cell.Text)).TrimEnd(' '), Is.EqualTo(screen.Rows[row]));
            Assert.That(!screen.Rows[row].Any(char.IsControl), "A row holds a control character.");
        }
    }

    [GeneratedRegex(
        @"^(\e\[[?>]?[\d;]+(\$y|[cmnRtu])|\e](1\d|4;\d+);rgb:[\da-f/]{14}(\a|\e\\)|\eP>\|Pty\.Core\e\\)*\z"
    )]
    private static partial Regex Answers();
}
