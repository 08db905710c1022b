using System.Net.WebSockets;
using System.Text;
using System.Threading.Channels;
using Pty.Core;

/// <summary>One connection of a page. index.html describes the messages.</summary>
internal sealed class Page : IDisposable
{
    private const int Window = 32;

    private readonly WebSocket socket;
    private readonly CancellationTokenSource gone;
    private readonly SemaphoreSlim sending = new(1);
    private readonly SemaphoreSlim credit = new(Window, Window);
    private readonly Channel<byte[]> input = Channel.CreateBounded<byte[]>(4);

    public Page(WebSocket socket, CancellationToken stopping)
    {
        this.socket = socket;
        gone = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Gone = gone.Token;
    }

    public CancellationToken Gone { get; }

    public static WindowSize SizeOf(string? columns, string? rows) => new(Number(columns, 80), Number(rows, 24));

    /// <summary>Runs <paramref name="show"/>, and obeys the page until it has gone.</summary>
    public async Task RunAsync(Func<Task> show, Stream keyboard, Action<WindowSize> resize)
    {
        Task others = Task.WhenAll(show(), TypeAsync(keyboard));
        await ReceiveAsync(resize).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await gone.CancelAsync();
        await others.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task ShowAsync(ReadOnlyMemory<byte> output)
    {
        await credit.WaitAsync(Gone);
        await SendAsync(output, WebSocketMessageType.Binary);
    }

    /// <summary>With all credit back, the page has shown everything. No more is shown after this.</summary>
    public async Task CatchUpAsync()
    {
        for (int i = 0; i < Window; i++)
        {
            await credit.WaitAsync(Gone);
        }
    }

    /// <summary>Tells the page to close and stay away. One that does not is cut off.</summary>
    public async Task DismissAsync(string reason)
    {
        gone.CancelAfter(TimeSpan.FromSeconds(2));
        await SendAsync(Encoding.UTF8.GetBytes($"end {reason}"), WebSocketMessageType.Text);
    }

    public void Dispose() => gone.Dispose();

    private static ushort Number(string? text, ushort otherwise) =>
        ushort.TryParse(text, out ushort number) ? ushort.Clamp(number, 1, 1000) : otherwise;

    private async Task TypeAsync(Stream keyboard)
    {
        await foreach (byte[] keys in input.Reader.ReadAllAsync(Gone))
        {
            await keyboard.WriteAsync(keys, Gone);
            await SendAsync("more"u8.ToArray(), WebSocketMessageType.Text);
        }
    }

    // This never waits for the shell, so it always sees credit and the page's closing.
    private async Task ReceiveAsync(Action<WindowSize> resize)
    {
        byte[] buffer = new byte[16384];
        for (int length = 0; length < buffer.Length; )
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(buffer.AsMemory(length), Gone);
            length += part.Count;
            if (part.EndOfMessage)
            {
                length = Obey(part.MessageType, buffer[..length], resize) ? 0 : buffer.Length;
            }
        }
    }

    private bool Obey(WebSocketMessageType type, byte[] message, Action<WindowSize> resize)
    {
        switch (type == WebSocketMessageType.Text ? Encoding.UTF8.GetString(message).Split(' ') : null)
        {
            case ["more"]:
                credit.Release();
                return true;
            case ["size", var columns, var rows]:
                resize(SizeOf(columns, rows));
                return true;
            default:
                return type == WebSocketMessageType.Binary && input.Writer.TryWrite(message);
        }
    }

    private async Task SendAsync(ReadOnlyMemory<byte> message, WebSocketMessageType type)
    {
        await sending.WaitAsync(Gone);
        try
        {
            await socket.SendAsync(message, type, endOfMessage: true, Gone);
        }
        finally
        {
            sending.Release();
        }
    }
}
