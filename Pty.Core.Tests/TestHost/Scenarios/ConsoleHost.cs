using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Core.TestHost;

/// <summary>Hosts that use Console and Process around an attachment, as ordinary programs do.</summary>
public static class ConsoleHost
{
    /// <summary>
    /// Argument: "process" to run one meanwhile; or a slow signal handler that is registered "early" or "late", or that
    /// does "cancel".
    /// </summary>
    public static async Task<int> Attaches(string[] arguments)
    {
        string how = arguments[0];
        string terminal = new FileInfo("/proc/self/fd/0").LinkTarget!;
        Console.Write("name?");
        Console.ReadLine();

        PosixSignalRegistration[] handlers = how is "early" or "cancel" ? HandleSlowly(cancel: how == "cancel") : [];
        await using PtyProcess child = PtyProcess.Start(Shell("read line; exec sleep 60"));
        Task<ExitStatus> attached = child.AttachAsync();
        handlers = how == "late" ? HandleSlowly(cancel: false) : handlers;
        Console.WriteLine("attached");
        if (how == "process")
        {
            await Until(() => child.Terminal.ForegroundProcessName == "sleep");
            Console.WriteLine(
                $"while running: {(SystemProbe.Run("stty", "-F", terminal, "-a").Contains("-isig") ? "raw" : "cooked")}."
            );
            Process.Start("true").WaitForExit();
            Console.WriteLine("process ended");
        }

        Console.WriteLine($"child: {await attached}");
        Console.WriteLine($"host read {Console.ReadLine()}");
        GC.KeepAlive(handlers);
        return 0;
    }

    public static async Task ReadsALineFirst()
    {
        Stream input = Console.OpenStandardInput();
        var line = new List<byte>();
        while (input.ReadByte() is >= 0 and not '\n' and int next)
        {
            line.Add((byte)next);
        }

        Console.WriteLine($"host: {Encoding.UTF8.GetString([.. line])}");
        await using PtyProcess child = PtyProcess.Start(Shell("read line; echo child: $line"));
        await child.AttachAsync();
    }

    private static PosixSignalRegistration[] HandleSlowly(bool cancel) =>
        Array.ConvertAll<PosixSignal, PosixSignalRegistration>([PosixSignal.SIGTERM, PosixSignal.SIGHUP], signal =>
            PosixSignalRegistration.Create(signal, context =>
            {
                Thread.Sleep(900);
                context.Cancel = cancel;
                Console.WriteLine("handled");
            })
        );
}
