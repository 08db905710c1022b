using System.Text;
using System.Text.Json;

namespace Pty.Core.Tests.Scripting;

[CancelAfter(60_000)]
public class RecordingTests
{
    [Test]
    public async Task A_terminals_recording_replays_to_its_last_screen_and_holds_no_input()
    {
        using var cast = new MemoryStream();
        await using var terminal = HeadlessTerminal.Start(
            Bash(@"stty -echo; printf '\e[1mbefore caf\303'; read; printf '\251 ""\\\n'; read; stty size")
        );
        await terminal.WaitForAsync("before");
        await using (terminal.Record(cast))
        {
            await terminal.TypeAsync("secret\n");
            await terminal.WaitForAsync("café \"\\\n".TrimEnd());
            terminal.Size = new WindowSize(40, 7);
            await terminal.TypeAsync("\n");
            await terminal.WaitForExitAsync();
        }

        Assert.That(Replay(cast).ToAnsi(), Is.EqualTo(terminal.Screen.ToAnsi()));
        Assert.That(Encoding.UTF8.GetString(cast.ToArray()), Does.Not.Contain("secret"));
        await AssertPlaysAsync(cast, "7 40");
    }

    [Test]
    public async Task A_shells_recording_ends_with_the_session()
    {
        using var cast = new MemoryStream();
        ShellSession shell = await ShellSession.StartAsync(Installed("bash"));
        _ = shell.Record(cast);
        await shell.RunAsync(@"printf '\e[31mfirst\e]2;title\a'");
        shell.Size = new WindowSize(30, 5);
        await shell.RunAsync("seq 9; echo 世界");
        await shell.DisposeAsync();

        Assert.That(Replay(cast).ToAnsi(), Is.EqualTo(shell.Screen.ToAnsi()));
        await AssertPlaysAsync(cast, "first");
    }

    [Test]
    public async Task A_stream_that_fails_is_reported_by_the_disposal_and_disturbs_nothing()
    {
        await using var terminal = HeadlessTerminal.Start("seq", "5000");
        IAsyncDisposable recording = terminal.Record(new MemoryStream(new byte[10]));

        Assert.That(await terminal.WaitForExitAsync(), Is.EqualTo(Exited(0)));
        await FailureOf<NotSupportedException>(recording.DisposeAsync().AsTask());
        await recording.DisposeAsync();
        Assert.That(() => terminal.Record(new MemoryStream([], writable: false)), Throws.ArgumentException);
    }

    private static ScreenSnapshot Replay(MemoryStream cast)
    {
        JsonElement[] lines =
        [
            .. Encoding
                .UTF8.GetString(cast.ToArray())
                .TrimEnd('\n')
                .Split('\n')
                .Select(line => JsonElement.Parse(line)),
        ];
        var screen = new TerminalEmulator(
            new WindowSize(lines[0].GetProperty("width").GetUInt16(), lines[0].GetProperty("height").GetUInt16())
        );
        foreach (JsonElement line in lines[1..])
        {
            string data = line[2].GetString()!;
            if (line[1].GetString() == "r")
            {
                int[] size = [.. data.Split('x').Select(SystemProbe.Number)];
                screen.Size = new WindowSize((ushort)size[0], (ushort)size[1]);
            }
            else
            {
                screen.Write(Encoding.UTF8.GetBytes(data));
            }
        }

        return screen.Snapshot();
    }

    private static async Task AssertPlaysAsync(MemoryStream cast, string text)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["cast"], cast.ToArray());
        PtyStartInfo player = Installed("asciinema", "play", "--speed=100", folder["cast"])
            .With("ASCIINEMA_CONFIG_HOME", folder.Path);

        Assert.That(await OutputOf(player), Does.Contain(text));
    }
}
