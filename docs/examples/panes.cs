// Two shells side by side:  dotnet run panes.cs
// A click or Ctrl-] chooses a pane. The wheel, or Shift with PageUp and PageDown, shows its scrollback.
// In another terminal, `dotnet run panes.cs -- --take-over` receives the shells, and the first copy exits.
#:project ../../Pty.Core/Pty.Core.csproj

using System.Buffers;
using System.Globalization;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using System.Threading.Channels;
using Pty.Core;

if (Console.IsInputRedirected)
{
    Console.Error.WriteLine("panes needs a terminal.");
    return 2;
}

using Socket? running = HandOver.TryConnect();
bool takesOver = args is ["--take-over"];
if (takesOver == (running is null))
{
    Console.Error.WriteLine(running is null ? "No copy is running." : "A copy is running. Use --take-over.");
    return 2;
}

List<Pane> panes = running is null ? [Pane.Start(), Pane.Start()] : await HandOver.ReceiveAsync(running);
using Socket listener = HandOver.Listen();
using var window = new Window(panes);
while (true)
{
    using var stop = new CancellationTokenSource();
    Task showing = window.ShowAsync(stop.Token);
    Task<Socket> request = HandOver.AcceptAsync(listener);
    if (await Task.WhenAny(showing, request) == showing)
    {
        await showing;
        return 0;
    }

    // Each byte goes to whichever process reads it, so reading stops before the screens are sent.
    await stop.CancelAsync();
    await showing;
    using Socket successor = await request;
    if (await HandOver.TrySendAsync(successor, panes))
    {
        // Disposing a listener deletes its file. The other copy listens only when this connection has closed.
        listener.Dispose();
        return 0;
    }
}

/// <summary>A shell and its screen. The window's lock guards it.</summary>
internal sealed class Pane
{
    private readonly ArrayBufferWriter<byte> replies = new();
    private readonly Channel<byte[]> input = Channel.CreateUnbounded<byte[]>();
    private (ScreenSnapshot Screen, int Scrolled)? drawn;
    private int scrolled;

    public Pane(PtyProcess shell)
    {
        Shell = shell;
        Emulator = new TerminalEmulator(shell.Terminal.Size) { Replies = replies, ScrollbackLines = 10_000 };
        _ = WriteInputAsync();
    }

    public PtyProcess Shell { get; }

    public TerminalEmulator Emulator { get; }

    public int Left { get; private set; }

    public static Pane Start() => new(PtyProcess.Start(Environment.GetEnvironmentVariable("SHELL") ?? "sh"));

    public void Place(int left, WindowSize size)
    {
        Left = left;
        Emulator.Size = size;
        Shell.Terminal.Size = size;
        drawn = null;
    }

    public void Show(ReadOnlySpan<byte> output)
    {
        Emulator.Write(output);
        input.Writer.TryWrite(replies.WrittenSpan.ToArray());
        replies.ResetWrittenCount();
    }

    public void Send(byte[] bytes)
    {
        input.Writer.TryWrite(bytes);
        scrolled = 0;
    }

    public void ScrollUp(int rows) => scrolled = Math.Max(0, scrolled + rows);

    /// <summary>Draws the rows that have changed, and returns the sequences that show this pane's cursor.</summary>
    public string Draw(StringBuilder frame)
    {
        ScreenSnapshot screen = Emulator.Snapshot();
        scrolled = Math.Min(scrolled, screen.ScrollbackCount);
        for (int y = 0; y < screen.Size.Rows; y++)
        {
            int row = y - scrolled;
            if (drawn is { } last && last.Scrolled == scrolled && screen.RowEquals(last.Screen, row))
            {
                continue;
            }

            frame.Append(Ansi.MoveTo(Left, y)).Append(Ansi.Erase(screen.Size.Columns));
            foreach (ScreenRun run in screen.GetRuns(row))
            {
                frame.Append(Ansi.MoveTo(Left + run.Column, y)).Append(Ansi.Style(run)).Append(run.Text);
            }
        }

        drawn = (screen, scrolled);
        return screen.IsCursorVisible && scrolled == 0
            ? Ansi.MoveTo(Left + screen.Cursor.Column, screen.Cursor.Row) + Ansi.ShowCursor(screen.CursorShape)
            : "";
    }

    // A program that does not read its input must not block the other pane.
    private async Task WriteInputAsync()
    {
        await foreach (byte[] bytes in input.Reader.ReadAllAsync())
        {
            await Shell.Stream.WriteAsync(bytes);
        }
    }
}

/// <summary>The user's terminal: it shows the panes, and passes its input to one of them.</summary>
internal sealed partial class Window : IDisposable
{
    private static readonly Dictionary<string, ConsoleKey> CursorKeys = new()
    {
        ["\e[A"] = ConsoleKey.UpArrow,
        ["\e[B"] = ConsoleKey.DownArrow,
        ["\e[C"] = ConsoleKey.RightArrow,
        ["\e[D"] = ConsoleKey.LeftArrow,
        ["\e[H"] = ConsoleKey.Home,
        ["\e[F"] = ConsoleKey.End,
    };

    private readonly Lock gate = new();
    private readonly StringBuilder frame = new();
    private readonly Channel<bool> changes = Channel.CreateBounded<bool>(1);
    private readonly List<Pane> panes;
    private readonly RawTerminal terminal;
    private WindowSize size = new(80, 24);
    private Pane focused;

    public Window(List<Pane> panes)
    {
        this.panes = panes;
        focused = panes[0];
        terminal = RawTerminal.Open(changed => Update(() => LayOut(changed)));
        terminal.Write("\e[?1049h\e[?1002;1006;2004h"u8);
        Update(() => LayOut(size));
        new Thread(ReadInput) { IsBackground = true }.Start();
    }

    /// <summary>Returns when every shell has exited, or on <paramref name="stop"/>.</summary>
    public async Task ShowAsync(CancellationToken stop)
    {
        Task reading = Task.WhenAll(panes.ToList().Select(pane => ReadOutputAsync(pane, stop)));
        while (await Task.WhenAny(reading, changes.Reader.WaitToReadAsync(CancellationToken.None).AsTask()) != reading)
        {
            changes.Reader.TryRead(out _);
            terminal.Write(NextFrame());
        }

        await reading;
    }

    public void Dispose()
    {
        terminal.Write("\e[?1002;1006;2004l\e[m\e[0 q\e[?25h\e[?1049l"u8);
        terminal.Dispose();
    }

    // A whole paste, a mouse report in SGR's encoding, another sequence, or one byte.
    [GeneratedRegex(
        @"\e\[200~(?<paste>.*?)\e\[201~|\e\[<(?<button>\d+);(?<x>\d+);(?<y>\d+)[Mm]|\e\[[0-?]*[@-~]|.",
        RegexOptions.Singleline
    )]
    private static partial Regex InputEvent();

    [GeneratedRegex(@"\e\[(200~(?!.*\e\[201~)|[0-?]*\z)", RegexOptions.Singleline)]
    private static partial Regex UnfinishedEvent();

    private void Update(Action change)
    {
        lock (gate)
        {
            change();
        }

        changes.Writer.TryWrite(true);
    }

    private void LayOut(WindowSize changed)
    {
        size = changed;
        frame.Append("\e[m\e[2J");
        for (int i = 0; i < panes.Count; i++)
        {
            int columns = Math.Max(1, ((size.Columns + 1) / panes.Count) - 1);
            panes[i].Place(i * (columns + 1), new WindowSize(columns, size.Rows));
            for (int y = 0; i > 0 && y < size.Rows; y++)
            {
                frame.Append(Ansi.MoveTo(panes[i].Left - 1, y)).Append('│');
            }
        }
    }

    private byte[] NextFrame()
    {
        lock (gate)
        {
            string cursor = "";
            foreach (Pane pane in panes)
            {
                string own = pane.Draw(frame);
                cursor = pane == focused ? own : cursor;
            }

            byte[] bytes = Encoding.UTF8.GetBytes($"\e[?2026h\e[?25l{frame}{cursor}\e[?2026l");
            frame.Clear();
            return bytes;
        }
    }

    private async Task ReadOutputAsync(Pane pane, CancellationToken stop)
    {
        byte[] buffer = new byte[16384];
        try
        {
            while (await pane.Shell.Stream.ReadAsync(buffer, stop) is > 0 and int length)
            {
                Update(() => pane.Show(buffer.AsSpan(0, length)));
            }
        }
        catch (OperationCanceledException)
        {
            return;
        }

        Update(() =>
        {
            panes.Remove(pane);
            focused = panes.FirstOrDefault(focused);
            LayOut(size);
        });
        await pane.Shell.DisposeAsync();
    }

    // Latin-1 keeps one character for each byte, so that a read may end within a UTF-8 character.
    private void ReadInput()
    {
        byte[] buffer = new byte[65536];
        string pending = "";
        try
        {
            while (terminal.Read(buffer) is > 0 and int length)
            {
                pending += Encoding.Latin1.GetString(buffer, 0, length);
                int end = UnfinishedEvent().Match(pending) is { Success: true } rest ? rest.Index : pending.Length;
                Update(() => InputEvent().Matches(pending[..end]).ToList().ForEach(Dispatch));
                pending = pending[end..];
            }
        }
        catch (ObjectDisposedException)
        {
            // The program is exiting.
        }
    }

    private void Dispatch(Match input)
    {
        switch (input.Value)
        {
            case "\x1d":
                focused = panes.Find(pane => pane != focused) ?? focused;
                break;
            case "\e[5;2~":
                focused.ScrollUp(size.Rows);
                break;
            case "\e[6;2~":
                focused.ScrollUp(-size.Rows);
                break;
            case var _ when input.Groups["paste"] is { Success: true } paste:
                focused.Send(
                    focused.Emulator.EncodePaste(Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(paste.Value)))
                );
                break;
            case var _ when input.Groups["button"].Success:
                DispatchMouse(Number("button"), Number("x") - 1, Number("y") - 1, isRelease: input.Value.EndsWith('m'));
                break;
            case var sequence when CursorKeys.TryGetValue(sequence, out ConsoleKey key):
                focused.Send(focused.Emulator.EncodeKey(new ConsoleKeyInfo('\0', key, false, false, false)));
                break;
            default:
                focused.Send(Encoding.Latin1.GetBytes(input.Value));
                break;
        }

        int Number(string group) => int.Parse(input.Groups[group].Value, CultureInfo.InvariantCulture);
    }

    private void DispatchMouse(int code, int x, int y, bool isRelease)
    {
        const int ModifierBits = 4 | 8 | 16;
        TerminalMouseAction? action = (code & ~ModifierBits) switch
        {
            <= 2 => isRelease ? TerminalMouseAction.Release : TerminalMouseAction.Press,
            >= 32 and <= 34 => TerminalMouseAction.Drag,
            64 => TerminalMouseAction.WheelUp,
            65 => TerminalMouseAction.WheelDown,
            _ => null,
        };
        if (action is null)
        {
            return;
        }

        // A drag stays with the pane in which it began.
        if (action is not (TerminalMouseAction.Drag or TerminalMouseAction.Release))
        {
            focused = panes.FindLast(pane => pane.Left <= x) ?? focused;
        }

        var position = new ScreenPosition(x - focused.Left, y);
        byte[] report = focused.Emulator.EncodeMouse(action.Value, (TerminalMouseButton)(code & 3), position);
        if (report.Length > 0)
        {
            focused.Send(report);
        }
        else if (action is TerminalMouseAction.WheelUp or TerminalMouseAction.WheelDown)
        {
            focused.ScrollUp(action == TerminalMouseAction.WheelUp ? 3 : -3);
        }
    }
}

/// <summary>Drawing on the user's terminal. A graphical program would call its toolkit instead.</summary>
internal static class Ansi
{
    private static readonly (CellStyles Style, int Code)[] Styles =
    [
        (CellStyles.Bold, 1),
        (CellStyles.Faint, 2),
        (CellStyles.Italic, 3),
        (CellStyles.Underline, 4),
        (CellStyles.Blink, 5),
        (CellStyles.Inverse, 7),
        (CellStyles.Hidden, 8),
        (CellStyles.Strikethrough, 9),
    ];

    public static string MoveTo(int column, int row) => $"\e[{row + 1};{column + 1}H";

    public static string Erase(int columns) => $"\e[m\e[{columns}X";

    public static string ShowCursor(ScreenCursorShape shape) =>
        shape switch
        {
            ScreenCursorShape.Underline => "\e[4 q\e[?25h",
            ScreenCursorShape.Bar => "\e[6 q\e[?25h",
            _ => "\e[2 q\e[?25h",
        };

    public static string Style(ScreenRun run)
    {
        string styles = string.Concat(
            Styles.Where(each => run.Styles.HasFlag(each.Style)).Select(each => $";{each.Code}")
        );
        return $"\e[0{styles}{Colour(38, run.Foreground)}{Colour(48, run.Background)}m";
    }

    private static string Colour(int code, CellColor colour) =>
        colour switch
        {
            { Index: { } index } => $";{code};5;{index}",
            { Rgb: var (red, green, blue) } => $";{code};2;{red};{green};{blue}",
            _ => "",
        };
}

/// <summary>
/// Passes the panes to another copy. That sends one byte as its request, and gets the number of panes and then each
/// one's master and screen. It confirms with another byte, and waits for EOF.
/// </summary>
internal static class HandOver
{
    private static readonly string Folder = Path.Join(
        Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
        ".pty-panes"
    );
    private static readonly string SocketPath = Path.Join(Folder, "socket");

    public static Socket? TryConnect()
    {
        Socket socket = NewSocket();
        try
        {
            socket.Connect(new UnixDomainSocketEndPoint(SocketPath));
            return socket;
        }
        catch (SocketException)
        {
            socket.Dispose();
            return null;
        }
    }

    public static Socket Listen()
    {
        // Whoever can connect gets the shells, so only this user may enter the directory.
        if (OperatingSystem.IsLinux())
        {
            Directory.CreateDirectory(Folder).UnixFileMode =
                UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;
        }

        File.Delete(SocketPath);
        Socket listener = NewSocket();
        listener.Bind(new UnixDomainSocketEndPoint(SocketPath));
        listener.Listen();
        return listener;
    }

    public static async Task<Socket> AcceptAsync(Socket listener)
    {
        while (true)
        {
            Socket peer = await listener.AcceptAsync();
            if (await peer.ReceiveAsync(new byte[1]) == 1)
            {
                return peer;
            }

            peer.Dispose();
        }
    }

    /// <summary>Returns false if the other copy gave up. The panes are still this one's then.</summary>
    public static async Task<bool> TrySendAsync(Socket socket, List<Pane> panes)
    {
        try
        {
            using var writer = new BinaryWriter(new NetworkStream(socket));
            writer.Write(panes.Count);
            foreach (Pane pane in panes)
            {
                await pane.Shell.Terminal.SendAsync(socket);
                writer.Write(pane.Emulator.Snapshot().ToAnsi());
            }

            if (writer.BaseStream.ReadByte() < 0)
            {
                return false;
            }
        }
        catch (IOException)
        {
            return false;
        }

        panes.ForEach(pane => pane.Shell.Detach().Dispose());
        return true;
    }

    public static async Task<List<Pane>> ReceiveAsync(Socket socket)
    {
        using var reader = new BinaryReader(new NetworkStream(socket));
        reader.BaseStream.WriteByte(1);
        List<Pane> panes = [];
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            var pane = new Pane(PtyProcess.Adopt(await PtyPair.ReceiveAsync(socket)));
            pane.Show(Encoding.UTF8.GetBytes(reader.ReadString()));
            panes.Add(pane);
        }

        reader.BaseStream.WriteByte(1);
        reader.BaseStream.ReadByte();
        return panes;
    }

    private static Socket NewSocket() => new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
}
