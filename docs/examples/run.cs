// Runs a program live on a new terminal:  ./build.sh run vim notes.txt
// With no program, shows a new terminal from the outside and from the inside.
#:project ../../Pty.Core/Pty.Core.csproj

using System.Runtime.InteropServices;
using Pty.Core;

const int BrokenPipe = 32;
const int NotFound = 2;

try
{
    return args.Length == 0 ? await ShowAsync() : await RunAsync(args[0], args[1..]);
}
catch (PtyException e) when (e.Errno == BrokenPipe)
{
    return 128 + (int)Signal.SIGPIPE; // as any command does when piped into head
}
catch (Exception e) when (e is PtyException or ArgumentException)
{
    Console.Error.WriteLine(e.Message);
    return e is PtyException { Errno: not NotFound } ? 126 : 127;
}

static async Task<int> RunAsync(string program, string[] arguments)
{
    var startInfo = new PtyStartInfo(program, arguments)
    {
        Terminal = new PtyOptions { Size = WindowSize.Host ?? new WindowSize(80, 24), Attributes = Termios.Host },
    };

    // The child's output goes to the caller's screen, so the caller's description of it holds.
    foreach (string name in (string[])["TERM", "COLORTERM"])
    {
        if (Environment.GetEnvironmentVariable(name) is { } value)
        {
            startInfo.Environment[name] = value;
        }
    }

    await using var child = PtyProcess.Start(startInfo);
    ExitStatus status = await child.AttachAsync();
    return status.Code ?? 128 + (int?)status.Signal ?? 255;
}

static async Task<int> ShowAsync()
{
    await using var child = PtyProcess.Start(
        "sh",
        "-c",
        """
        read go
        echo "  tty:         $(tty)"
        echo "  size:        $(stty size)"
        echo "  TERM:        $TERM"
        echo "  process:     $$, in session $(cut -d' ' -f6 /proc/$$/stat)"
        printf '  descriptors: '; ls /proc/$$/fd
        """
    );
    PtyPair terminal = child.Terminal;
    PtyResult stat = await PtyProcess.RunAsync(
        new PtyStartInfo("stat", "-c", "  owner:       %U\n  group:       %G\n  mode:        0%a", terminal.Name)
    );
    var failures = terminal.SetupFailures.Select(failure =>
        $"{failure.Step} failed: {Marshal.GetPInvokeErrorMessage(failure.Errno)}"
    );

    Console.WriteLine($"A new terminal\n  name:        {terminal.Name}\n{stat.Text.ReplaceLineEndings().TrimEnd()}");
    Console.WriteLine($"  set-up:      {string.Join("; ", failures.DefaultIfEmpty("every step succeeded"))}");
    child.Stream.Write("\r"u8);
    Console.Write(
        $"\nWhat a child on it sees{(await new StreamReader(child.Stream).ReadToEndAsync()).ReplaceLineEndings()}"
    );
    return (await child.WaitForExitAsync()).Code ?? 1;
}
