// A virtual serial device, to test a program that talks to hardware. The client knows only the port's name.
// With --serve it prints that name, and serves other programs until it is killed. --client PORT is such a program.
// A pty has no modem lines (DTR, RTS, CTS, DCD), no parity and no 7 data bits.
#:project ../../Pty.Core/Pty.Core.csproj
#:package System.IO.Ports

using System.IO.Ports;
using System.Text;
using Pty.Core;

if (args is ["--client", string name])
{
    using var port = new SerialPort(name, baudRate: 115200) { NewLine = "\r\n", ReadTimeout = 10_000 };
    port.Open();
    while (Console.ReadLine() is { } command)
    {
        port.WriteLine(command);
        Console.WriteLine(port.ReadLine());
    }

    return;
}

// Raw, so that nothing is echoed or changed. The pair keeps the slave open, so the stream outlasts each client.
using var device = PtyPair.Open(new PtyOptions { Attributes = Termios.Default.ToRaw(), ReportEvents = true });
using var unplug = new CancellationTokenSource();
Task serving = Task.WhenAll(ServeAsync(device.Stream, unplug.Token), ReleaseAfterEachClientAsync(device, unplug.Token));
if (args is ["--serve"])
{
    Console.WriteLine($"Serving {device.Name}");
    await serving;
}

for (int visit = 1; visit <= 2; visit++)
{
    using var port = new SerialPort(device.Name, baudRate: 115200) { NewLine = "\r\n", ReadTimeout = 10_000 };
    port.Open();
    port.WriteLine("COUNT?");
    Console.WriteLine($"Visit {visit} to {port.PortName}: {port.ReadLine()}");
}

await unplug.CancelAsync();
await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

// SerialPort sets TIOCEXCL. If it is killed it cannot clear that, and every later Open would fail with EBUSY.
static async Task ReleaseAfterEachClientAsync(PtyPair port, CancellationToken unplugged)
{
    await foreach (PtyEvent happened in port.ReadEventsAsync(unplugged))
    {
        if (happened == PtyEvent.SlaveClosed)
        {
            port.IsExclusive = false;
        }
    }
}

static async Task ServeAsync(Stream wire, CancellationToken unplugged)
{
    using var commands = new StreamReader(wire, leaveOpen: true);
    for (int count = 1; await commands.ReadLineAsync(unplugged) is { } command; count++)
    {
        await wire.WriteAsync(
            Encoding.ASCII.GetBytes(command == "COUNT?" ? $"COUNT {count}\r\n" : "ERROR\r\n"),
            unplugged
        );
    }
}
