// A CI runner:  dotnet run job.cs -- SECONDS COMMAND [COMMAND...]
// It runs the commands in parallel, shows their lines live and in colour, and writes them to job.log as plain text.
#:project ../../Pty.Core/Pty.Core.csproj

using Pty.Core;

if (args.Length < 2 || !ushort.TryParse(args[0], out ushort seconds))
{
    Console.Error.WriteLine("Usage: job SECONDS COMMAND [COMMAND...]");
    return 2;
}

using var log = TextWriter.Synchronized(File.CreateText("job.log"));
using var interrupt = new CancellationTokenSource();
Console.CancelKeyPress += (_, key) =>
{
    key.Cancel = true;
    interrupt.Cancel();
};

return (await Task.WhenAll(args[1..].Select(RunAsync))).Max();

async Task<int> RunAsync(string command, int number)
{
    var job = new PtyStartInfo("sh", "-c", command)
    {
        Timeout = TimeSpan.FromSeconds(seconds),
        StopSignal = Signal.SIGINT,
    };
    try
    {
        (await PtyProcess.RunAsync(job, Show, interrupt.Token)).EnsureSuccess();
        return 0;
    }
    catch (Exception e) when (e is PtyRunException or OperationCanceledException)
    {
        Console.Error.WriteLine($"[{number}] {e.Message}");
        return e is PtyRunException ? 1 : 130;
    }

    void Show(PtyLine line)
    {
        Console.WriteLine($"[{number}] {line.AnsiText}");
        log.WriteLine($"[{number}] {line.Text}");
    }
}
