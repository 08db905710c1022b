using System.Buffers;
using System.Text.RegularExpressions;
using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

/// <summary>Goes through this machine's entry for the terminal that children are told they have.</summary>
[CancelAfter(120_000)]
public partial class TerminfoTests
{
    // The bell, the printer, the clipboard and the meta key; a flash, which ends as it began; and patterns of what the
    // terminal sends.
    private static readonly string[] ChangeNoScreen =
    [
        "bel",
        "mc0",
        "mc4",
        "mc5",
        "Ms",
        "smm",
        "rmm",
        "flash",
        "u6",
        "u8",
        "xm",
        "PS",
        "PE",
        "rv",
        "xr",
        "acsc",
    ];

    private static readonly Dictionary<string, string> Arguments = new()
    {
        ["Cs"] = "#102030",
        ["rep"] = "65 3",
        ["sgr"] = "1 1 0 0 0 0 0 0 0",
        ["XM"] = "1",
    };

    // Between them, each capability has something to do and something to undo.
    private static readonly string[] Starts =
    [
        "\e#8\e[4;12Hx\e[5;12H",
        "\e#8\e[9H\n\e]4;1;#123\a\e]12;#123\a\e[?1;12;69;1004;2004h\e=\e[3;8r\e[2;30s\e[?7;25l\e[4h\e(0\e[1;3;4;7;9;31m\e[4 q\e[?1049h\e[5;12H",
    ];

    [Test]
    public void Every_capability_is_handled_or_changes_nothing_on_a_screen()
    {
        Require.Program("infocmp");
        Require.NoEmulator("the entry is the same, and reading it starts a hundred programs");
        string[] unhandled =
        [
            .. from Match entry in StringCapability().Matches(SystemProbe.Run("infocmp", "-1", "-x", "xterm-256color"))
            let name = entry.Groups[1].Value
            where
                !name.StartsWith('k')
                && !ChangeNoScreen.Contains(name)
                && !IsHandled(Expand(name, entry.Groups[2].Value))
            select name,
        ];

        Assert.That(unhandled, Is.Empty);
        Assert.That(IsHandled(Expand("bel", "")), Is.False, "The check itself cannot tell.");
    }

    [Test]
    public void Every_line_drawing_character_of_the_entry_is_drawn()
    {
        Require.Program("tput");
        string characters = string.Concat(Expand("acsc", "").Where((_, index) => index % 2 == 1));

        Assert.That(
            Screen("\e(0" + characters, columns: 80).Text,
            Has.Length.EqualTo(characters.Length).And.Not.Match("[ -~]")
        );
    }

    private static string Expand(string name, string pattern)
    {
        string arguments = Arguments.GetValueOrDefault(name)
            ?? string.Join(
                ' ',
                Enumerable.Range(1, 9).Where(number => pattern.Contains($"%p{number}")).Select(number => number + 1)
            );
        return SystemProbe.Run(
            "sh",
            [
                "-c",
                "printf '<'; tput -T xterm-256color \"$@\"; printf '>'",
                "sh",
                name,
                .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            ]
        )[1..^1];
    }

    private static bool IsHandled(string output) =>
        Starts.Any(start =>
        {
            var replies = new ArrayBufferWriter<byte>();
            TerminalEmulator emulator = new TerminalEmulator(new WindowSize(40, 9)) { Replies = replies }.After(start);
            return emulator.Snapshot().ToAnsi() != emulator.After(output).Snapshot().ToAnsi()
                || replies.WrittenCount > 0;
        });

    [GeneratedRegex(@"^\t(\w+)=(.*),$", RegexOptions.Multiline)]
    private static partial Regex StringCapability();
}
