using Pty.Core;

/// <summary>Runs a real child through the library, as a program outside this repository would.</summary>
public static class Consumer
{
    /// <summary>
    /// Arguments: none for sh as the child, "self" where there is no other program, or "child" to be that child.
    /// </summary>
    public static async Task<int> RunAsync(string[] arguments)
    {
        if (arguments is ["child"])
        {
            Console.WriteLine($"on a terminal: {WindowSize.Host?.Rows} {WindowSize.Host?.Columns}");
            return 7;
        }

        Console.WriteLine($"supported: {PtyPair.IsSupported}");
        Func<Task>[] uses = [OpenAsync, OpenPtyAsync, () => SpawnAsync(arguments is ["self"])];
        foreach (Func<Task> use in uses)
        {
            try
            {
                await use();
            }
            catch (Exception e) when (e is PtyException or PlatformNotSupportedException)
            {
                Console.WriteLine($"{e.GetType().Name}: {e.Message}");
            }
        }

        return 0;
    }

    private static Task OpenAsync()
    {
        using var pair = PtyPair.Open();
        pair.Stream.WriteByte((byte)'x');
        Console.WriteLine(
            $"pair echoes: {(char)pair.Stream.ReadByte()}; failed steps: "
                + $"{string.Join(' ', pair.SetupFailures.Select(failure => failure.Step))}."
        );
        return Task.CompletedTask;
    }

    private static Task OpenPtyAsync()
    {
        Console.WriteLine($"openpty: {LibUtil.OpenPty(out _, out _, out _)}");
        return Task.CompletedTask;
    }

    private static async Task SpawnAsync(bool self)
    {
        PtyStartInfo startInfo = self
            ? new(Environment.ProcessPath!, "child")
            : new("sh", "-c", "echo on a terminal: $(stty size); exit 7");
        startInfo.Nice = 19;
        startInfo.OomScoreAdjustment = 1000;
        startInfo.Umask = UnixFileMode.OtherWrite;
        startInfo.Limits[ResourceKind.CoreSize] = new ResourceLimit(0, 0);

        // A bare root has no accounts, and qemu-user has no subreapers.
        startInfo.UserName = self ? null : Environment.UserName;
        startInfo.ContainDescendants = Environment.GetEnvironmentVariable("PTY_TEST_EMULATOR") is null;
        await using var child = PtyProcess.Start(startInfo);
        var talk = new Conversation(child.Stream);
        await talk.ExpectAsync("on a terminal: ");
        Console.WriteLine(
            $"child saw {(await talk.ReadToEndAsync()).Trim()} and ended with {await child.WaitForExitAsync()}"
        );
    }
}
