using System.Diagnostics;
using System.Text;
using static System.ConsoleKey;
using static System.ConsoleModifiers;

namespace Pty.Core.Tests.RealPrograms;

/// <summary>
/// Does the same on a real xterm, through xdotool, and on a headless terminal, and compares what the program gets.
/// </summary>
[CancelAfter(120_000)]
public class XtermInputTests
{
    // A cell of xterm's font "fixed".
    private const int CellWidth = 6;
    private const int CellHeight = 13;

    // F12 follows each step, and F11 ends the program.
    private const string Recorder = """
        import os, sys, tty
        tty.setraw(0)
        os.write(1, sys.argv[1].encode() + b'\x1b[5n')
        os.read(0, 4)
        os.write(1, b'ready')
        with open(sys.argv[2], 'wb') as copy:
            sent = b''
            while not sent.endswith(b'\x1b[23~'):
                sent += os.read(0, 999)
            copy.write(sent)
        """;

    private static readonly (string Name, ConsoleKey Key)[] Keys =
    [
        ("a", A),
        ("i", I),
        ("1", D1),
        ("2", D2),
        ("3", D3),
        ("6", D6),
        ("8", D8),
        ("minus", OemMinus),
        ("slash", Oem2),
        ("bracketleft", Oem4),
        ("grave", Oem3),
        ("semicolon", Oem1),
        ("space", Spacebar),
        ("Tab", Tab),
        ("Return", Enter),
        ("Escape", Escape),
        ("BackSpace", Backspace),
        ("Delete", Delete),
        ("Up", UpArrow),
        ("Home", Home),
    ];

    private static readonly (string Name, ConsoleModifiers Held)[] Chords =
    [
        ("", 0),
        ("shift+", Shift),
        ("ctrl+", Control),
        ("ctrl+shift+", Control | Shift),
        ("alt+", Alt),
        ("alt+shift+", Alt | Shift),
        ("ctrl+alt+", Control | Alt),
        ("ctrl+alt+shift+", Control | Alt | Shift),
    ];

    /// <summary>At level 1, xterm drops modifiers that come with Alt in ways that no program relies on.</summary>
    [TestCase(1, 5)]
    [TestCase(2, 8)]
    public Task Keys_are_encoded_as_xterm_does(int level, int chords) =>
        CompareAsync(
            $"\e[>4;{level}m",
            [
                .. from key in Keys
                from chord in Chords[..chords]
                select new Step($"key --delay 1 {chord.Name}{key.Name}", terminal =>
                    terminal.PressAsync(key.Key, chord.Held)
                ),
            ]
        );

    [Test]
    public Task The_mouse_is_encoded_as_xterm_does(
        [Values("9", "1000", "1002;1005", "1002;1006", "1002;1015")] string modes
    )
    {
        var here = new ScreenPosition(3, 1);
        var there = new ScreenPosition(20, 5);
        Step[] wheel =
        [
            new("click --repeat 2 --delay 1 5", terminal => terminal.ScrollAsync(here, 2)),
            new("click 4", terminal => terminal.ScrollAsync(here, -1)),
        ];
        return CompareAsync(
            $"\e[?{modes}h",
            [
                new($"{MoveTo(here)} click 1", terminal => terminal.ClickAsync(here)),
                new("click 2", terminal => terminal.ClickAsync(here, TerminalMouseButton.Middle)),
                new("keydown alt click 3 keyup alt", terminal =>
                    terminal.ClickAsync(here, TerminalMouseButton.Right, Alt)
                ),
                new("keydown ctrl click 1 keyup ctrl", terminal =>
                    terminal.ClickAsync(here, TerminalMouseButton.Left, Control)
                ),
                .. modes == "9" ? [] : wheel,
                new($"mousedown 1 {MoveTo(there)} mouseup 1", terminal => terminal.DragAsync(here, there)),
            ]
        );
    }

    private static string MoveTo(ScreenPosition cell) =>
        $"mousemove {(cell.Column * CellWidth) + 3} {(cell.Row * CellHeight) + 6}";

    private static async Task CompareAsync(string modes, Step[] steps)
    {
        Array.ForEach(["Xvfb", "xterm", "xdotool", "python3"], Require.Program);
        using var folder = new TempFolder();
        await RunXtermAsync(["python3", "-c", Recorder, modes, folder["real"]], folder["real"], steps);

        await using var headless = HeadlessTerminal.Start("python3", "-c", Recorder, modes, folder["ours"]);
        await headless.WaitForAsync("ready");
        foreach (Step step in steps)
        {
            await step.Headless(headless);
            await headless.PressAsync(F12);
        }

        await headless.PressAsync(F11);
        await headless.WaitForExitAsync();

        Assert.That(Sent("real"), Has.Length.EqualTo(steps.Length));
        Assert.That(Sent("ours"), Is.EqualTo(Sent("real")));

        string[] Sent(string file) =>
            [
                .. steps.Zip(File.ReadAllText(folder[file], Encoding.Latin1).Split("\e[24~"), (step, sent) =>
                    $"{step.Xdotool}: {sent.Replace("\e", "ESC")}"
                ),
            ];
    }

    private static async Task RunXtermAsync(string[] program, string readyFile, Step[] steps)
    {
        // A key must not repeat when xdotool is held up between its press and its release.
        var serverInfo = new ProcessStartInfo("Xvfb", "-displayfd 1 -nolisten tcp -noreset -ardelay 60000")
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var server = System.Diagnostics.Process.Start(serverInfo)!;
        try
        {
            string[] onDisplay =
            [
                "env",
                $"DISPLAY=:{await server.StandardOutput.ReadLineAsync(Deadline)}",
                "LC_ALL=C.UTF-8",
            ];
            string[] resources =
            [
                "metaSendsEscape:true",
                "backarrowKey:false",
                "omitTranslation:fullscreen,scroll-lock,shift-fonts,paging,popup-menu,select",
            ];
            string[] xterm =
            [
                .. "xterm -geometry 80x24+0+0 -b 0 -bw 0 -fn fixed".Split(' '),
                .. resources.SelectMany(each => (string[])["-xrm", $"*{each}"]),
            ];
            Task running = HostProcess.CaptureAsync([.. onDisplay, .. xterm, "-e", .. program]);
            await Until(() => File.Exists(readyFile));

            string all = string.Concat(steps.Select(step => $"{step.Xdotool} key --delay 1 F12 "));
            await HostProcess.CaptureAsync([.. onDisplay, "xdotool", .. $"mousemove 9 9 {all}key F11".Split(' ')]);
            await running;
        }
        finally
        {
            server.Kill();
            await server.WaitForExitAsync(CancellationToken.None);
        }
    }

    private sealed record Step(string Xdotool, Func<HeadlessTerminal, ValueTask> Headless);
}
