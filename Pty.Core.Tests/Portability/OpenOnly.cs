using Pty.Core;

/// <summary>Opens a terminal and does nothing else, so that trimming can leave the rest out.</summary>
public static class Consumer
{
    /// <summary>Takes no arguments.</summary>
    public static async Task<int> RunAsync(string[] arguments)
    {
        using var pair = PtyPair.Open();
        await pair.Stream.WriteAsync("x"u8.ToArray());
        Console.WriteLine($"{pair.Name} echoes {(char)pair.Stream.ReadByte()}");
        return arguments.Length;
    }
}
