using System.Text;

namespace Pty.Benchmarks;

/// <summary>What a user interface does for each frame, at 200 by 50 with 10,000 lines of scrollback.</summary>
public class Frame
{
    private const int Batch = 20;

    private readonly TerminalEmulator emulator = Filled(10_000);
    private readonly TerminalEmulator withShortScrollback = Filled(100);
    private ScreenSnapshot? drawn;
    private int frames;

    [Benchmark(OperationsPerInvoke = Batch)]
    public int ChangedRows() => Draw((screen, last, row) => screen.RowEquals(last, row));

    [Benchmark(OperationsPerInvoke = Batch)]
    public int EveryCell() => Draw(HasSameCells);

    [Benchmark(OperationsPerInvoke = Batch)]
    public int LongScrollback() => ReadModeAndOldestRow(emulator);

    [Benchmark(OperationsPerInvoke = Batch)]
    public int ShortScrollback() => ReadModeAndOldestRow(withShortScrollback);

    internal static double BytesPerFrame()
    {
        var frame = new Frame();
        frame.ChangedRows();
        long before = GC.GetAllocatedBytesForCurrentThread();
        frame.ChangedRows();
        return (double)(GC.GetAllocatedBytesForCurrentThread() - before) / Batch;
    }

    private static TerminalEmulator Filled(int scrollback)
    {
        var filled = new TerminalEmulator(new WindowSize(200, 50)) { ScrollbackLines = scrollback };
        for (int line = 0; line < scrollback + 50; line++)
        {
            filled.Write(Encoding.ASCII.GetBytes($"\r\n\e[32m{line, 8}\e[m {new string('x', 150)}"));
        }

        return filled;
    }

    private static bool HasSameCells(ScreenSnapshot screen, ScreenSnapshot last, int row)
    {
        for (int column = 0; column < screen.Size.Columns; column++)
        {
            if (screen[new(column, row)] != last[new(column, row)])
            {
                return false;
            }
        }

        return true;
    }

    private static int ReadModeAndOldestRow(TerminalEmulator source)
    {
        int sum = 0;
        for (int i = 0; i < Batch; i++)
        {
            ScreenSnapshot screen = source.Snapshot();
            sum += (int)screen.Modes + screen.GetRuns(-screen.ScrollbackCount).Count;
        }

        return sum;
    }

    private int Draw(Func<ScreenSnapshot, ScreenSnapshot, int, bool> isUnchanged)
    {
        int runs = 0;
        drawn ??= emulator.Snapshot();
        for (int i = 0; i < Batch; i++)
        {
            emulator.Write(frames++ % 2 == 0 ? "\e[9;20Heven"u8 : "\e[9;20Hodd "u8);
            ScreenSnapshot screen = emulator.Snapshot();
            for (int row = 0; row < screen.Size.Rows; row++)
            {
                runs += isUnchanged(screen, drawn, row) ? 0 : screen.GetRuns(row).Count;
            }

            drawn = screen;
        }

        return runs;
    }
}
