using System.Text;

namespace Pty.Core.Tests.RealPrograms;

/// <summary>
/// Records real programs, and compares our screen with libvterm's for the same bytes after each step.
/// </summary>
[CancelAfter(30_000)]
public sealed class LibVtermComparisonTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string Text =>
        folder.Write(
            "text.c",
            string.Concat(
                Enumerable.Range(1, 300).Select(n => $"int line{n} = {n}; /* 世界 é\t{new string('x', n % 90)} */\n")
            )
        );

    [OneTimeSetUp]
    public void BuildThePeer()
    {
        Require.That(File.Exists("/usr/include/vterm.h"), "needs libvterm's headers: install the package libvterm-dev");
        SystemProbe.Run(
            "cc",
            "-Wall",
            "-Wextra",
            "-Werror",
            Path.Join(AppContext.BaseDirectory, "RealPrograms/vterm.c"),
            "-lvterm",
            "-o",
            folder["vterm"]
        );
    }

    public void Dispose() => folder.Dispose();

    [Test]
    public Task Vim_agrees() =>
        CompareAsync(
            Vim(Text),
            ("", "line1 "),
            (":set number\r150G", "line150"),
            (":vsplit\r\x15", "|"),
            ("5ddOnew\e:split\r\x05\x05\x19Gz.", "line300")
        );

    [Test]
    public Task Less_agrees() =>
        CompareAsync(
            Installed("less", Text),
            ("", "text.c"),
            ("  ", "line50"),
            ("/line20.\r", "line205"),
            ("kkk", "line199"),
            ("G", "(END)")
        );

    [Test]
    public Task Htop_agrees() =>
        CompareAsync(
            Htop(folder),
            ("", "Quit"),
            ("\eOQ", "Display options"),
            ("\e[21~", "Quit"),
            ("h", "CPU usage bar")
        );

    [Test]
    public Task Top_agrees() =>
        CompareAsync(Installed("top").With("HOME", folder.Path), ("", "COMMAND"), ("t", "["), ("h", "Help for"));

    [Test]
    public Task Tmux_agrees() =>
        CompareAsync(
            Tmux(folder),
            ("", "pane>"),
            ("\x02%", "│pane>"),
            ($"cat {Text}\r", "line300"),
            ("\x02\"", "─"),
            ("seq 77\r", "│77")
        );

    private static string[] Describe(ScreenSnapshot screen) =>
        [
            $"{screen.Cursor.Column},{screen.Cursor.Row}",
            .. from row in Enumerable.Range(0, 24)
            from each in screen.Cells(row).Index()
            let cell = each.Item
            where cell.Text is not ("" or " ")
            let styles = ((CellStyles[])[CellStyles.Bold, CellStyles.Underline, CellStyles.Inverse]).Select(style =>
                cell.Styles.HasFlag(style) ? 1 : 0
            )
            select $"{each.Index},{row} {Rune.GetRuneAt(cell.Text, 0).Value:x} {string.Concat(styles)} {cell.Foreground} {cell.Background}",
        ];

    private async Task CompareAsync(PtyStartInfo program, params (string Keys, string Shown)[] steps)
    {
        await using PtyProcess child = PtyProcess.Start(program);
        var emulator = new TerminalEmulator(child.Terminal.Size);
        using var recording = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        foreach ((string keys, string shown) in steps)
        {
            await child.TypeAsync(keys);
            do
            {
                int count = await child.Terminal.Stream.ReadAsync(buffer, Deadline);
                Assert.That(count, Is.Positive, () => $"It ended without '{shown}': {emulator.Snapshot()}");
                emulator.Write(buffer.AsSpan(0, count));
                recording.Write(buffer, 0, count);
            } while (!emulator.Snapshot().Text.Contains(shown));

            File.WriteAllBytes(folder["recording"], recording.ToArray());
            string[] theirs = SystemProbe
                .Run("sh", "-c", "\"$0\" <\"$1\"", folder["vterm"], folder["recording"])
                .Split('\n');
            Assert.That(Describe(emulator.Snapshot()), Is.EqualTo(theirs), $"after '{keys}':\n{emulator.Snapshot()}");
        }
    }
}
