namespace Pty.Benchmarks;

/// <summary>Put output on a screen of 80 by 24. One operation is a read of 4 KiB.</summary>
public abstract class Emulate(byte[] output)
{
    private readonly TerminalEmulator emulator = new(new WindowSize(80, 24));
    private LibVterm? libVterm;
    private Hex1bScreen? hex1b;
    private ScriptPeer? xterm;

    [Benchmark(OperationsPerInvoke = Output.Reads)]
    public void PtyCore()
    {
        for (int i = 0; i < Output.Reads; i++)
        {
            emulator.Write(Output.Read(output, i).Span);
        }
    }

    [Benchmark(OperationsPerInvoke = Output.Reads)]
    public void LibVterm()
    {
        libVterm ??= new LibVterm();
        for (int i = 0; i < Output.Reads; i++)
        {
            libVterm.Write(Output.Read(output, i).Span);
        }
    }

    [Benchmark(OperationsPerInvoke = Output.Reads)]
    public void XtermJs() => (xterm ??= ScriptPeer.XtermJs(output)).Do($"{Output.ReadSize}");

    [Benchmark(OperationsPerInvoke = Output.Reads)]
    public Task Hex1b() =>
        (hex1b ??= new Hex1bScreen()).WriteAsync(Enumerable.Range(0, Output.Reads).Select(i => Output.Read(output, i)));

    [GlobalCleanup]
    public void Cleanup() => xterm?.Dispose();
}

public class EmulatePlain() : Emulate(Output.LogLines());

public class EmulateColoured() : Emulate(Output.ColouredWords());

public class EmulateWide() : Emulate(Output.WideText());

public class EmulateRedrawn() : Emulate(Output.Redraws());
