using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>
/// Screens that the xterm.js authors captured from a real xterm. They are not part of this project: XTERM_SCREENS names
/// their directory, which is otherwise looked for at ../shared/xterm-screens from the checkout.
/// </summary>
[CancelAfter(60_000)]
public class XtermScreenTests
{
    [Test]
    public void Each_recording_gives_the_screen_that_xterm_showed()
    {
        string folder = Environment.GetEnvironmentVariable("XTERM_SCREENS")
            ?? Path.Join(AppContext.BaseDirectory, "../../../../../shared/xterm-screens");
        Require.That(
            Directory.Exists(folder),
            "needs the screens captured from xterm: name their folder in XTERM_SCREENS"
        );
        string[] recordings = Directory.GetFiles(folder, "*.in");

        Assert.That(recordings, Is.Not.Empty);
        Assert.That(recordings.Where(file => Play(file) != Expected(file)).Select(Path.GetFileName).Order(), Is.Empty);
    }

    private static string Play(string file)
    {
        TerminalEmulator emulator = Emulator("", 80, 25);
        emulator.Write([.. File.ReadAllBytes(file).SelectMany(value => value == '\n' ? "\r\n"u8.ToArray() : [value])]);
        return string.Join('\n', emulator.Snapshot().Rows).TrimEnd('\n');
    }

    private static string Expected(string file) =>
        string.Join(
                '\n',
                File.ReadAllText(Path.ChangeExtension(file, "text")).Split('\n').Select(row => row.TrimEnd(' '))
            )
            .TrimEnd('\n');
}
