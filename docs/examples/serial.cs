// A virtual serial device, to test a program that talks to hardware. The client knows only the port's name.
#:project ../../Pty.Core/Pty.Core.csproj
#:package System.IO.Ports

using System.IO.Ports;
using System.Text;
using Pty.Core;

// Raw, so that nothing is echoed or changed. The pair keeps the slave open, so the stream outlasts each client.
using var device = PtyPair.Open(new PtyOptions { Attributes = Termios.Default.ToRaw() });
using var unplug = new CancellationTokenSource();
Task serving = ServeAsync(device.Stream, unplug.Token);

for (int visit = 1; visit <= 2; visit++)
{
    using var port = new SerialPort(device.Name, baudRate: 115200) { NewLine = "\r\n", ReadTimeout = 10_000 };
    port.Open();
    port.WriteLine("COUNT?");
    Console.WriteLine($"Visit {visit} to {port.PortName}: {port.ReadLine()}");
}

await unplug.CancelAsync();
await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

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
