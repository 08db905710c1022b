using Pty.Core.Processes;
using Pty.Core.Terminals;

namespace Pty.Core.Tests.Terminals;

/// <summary>The verdict and the reading of a screen, as tables.</summary>
public class JudgeTests
{
    private static readonly TimeSpan Long = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Short = TimeSpan.FromMilliseconds(50);

    private static readonly Evidence Cat = new() { Listener = Listener.Alone };
    private static readonly Evidence Settled = new() { Rest = Long, Stillness = Long };
    private static readonly Evidence Sudo = Settled with { Listener = Listener.Hidden };
    private static readonly Evidence Ssh = Settled with { Listener = Listener.Beside, Mode = Mode.Raw };
    private static readonly Evidence Watcher = Settled with { Listener = Listener.Beside, Mode = Mode.Keys };
    private static readonly Evidence Poller = Settled with { Mode = Mode.Keys, SinceWakingTwice = Short };

    private static readonly Dictionary<string, (Evidence Seen, Verdict Right)> Situations = new()
    {
        ["cat, at once"] = (Cat, Verdict.Waits),
        ["cat with a line to read"] = (Cat with { HasUnreadInput = true }, Verdict.Behind),
        ["a program that awaits an answer"] = (Cat with { IsInTransit = true }, Verdict.Behind),
        ["cat before a filter at work"] = (Cat with { IsComputing = true }, Verdict.Stirs),
        ["a compiler"] = (Settled with { IsComputing = true }, Verdict.Busy),
        ["sleep after a prompt"] = (Settled with { Mode = Mode.Secret, Cue = Cue.Prompt }, Verdict.Busy),
        ["a download"] = (Settled with { Listener = Listener.Connected, Cue = Cue.Prompt }, Verdict.Busy),
        ["fzf just after a key"] = (new Evidence { Listener = Listener.Foremost }, Verdict.Stirs),
        ["Console.ReadLine with no prompt"] = (Settled with { Listener = Listener.Foremost }, Verdict.Waits),
        ["sudo's password"] = (Sudo with { Mode = Mode.Secret }, Verdict.Waits),
        ["sudo at work under a prompt"] = (Sudo with { IsComputing = true, Cue = Cue.Prompt }, Verdict.Busy),
        ["sudo in silence"] = (Sudo, Verdict.InDoubt),
        ["sudo inside a line"] = (Sudo with { Mode = Mode.Keys, Cue = Cue.Hint }, Verdict.InDoubt),
        ["sudo at a new prompt"] = (Sudo with { Cue = Cue.Prompt, Stillness = Short }, Verdict.Asks),
        ["ssh in silence"] = (Ssh, Verdict.InDoubt),
        ["ssh inside a line"] = (Ssh with { Cue = Cue.Hint }, Verdict.InDoubt),
        ["ssh at a prompt"] = (Ssh with { Cue = Cue.Prompt }, Verdict.Waits),
        ["ssh at an answered prompt"] = (Ssh with { Cue = Cue.Prompt, Unanswered = Unanswered.Line }, Verdict.InDoubt),
        ["ssh with a key on its way"] = (
            Ssh with
            {
                Cue = Cue.Menu,
                Unanswered = Unanswered.Key,
                Stillness = Short,
            },
            Verdict.InDoubt
        ),
        ["ssh after a key that did nothing"] = (
            Ssh with
            {
                Cue = Cue.Menu,
                Unanswered = Unanswered.Key,
            },
            Verdict.Waits
        ),
        ["a watcher between lines"] = (Watcher, Verdict.InDoubt),
        ["a form with a hidden cursor"] = (Watcher with { Cue = Cue.Hint }, Verdict.Waits),
        ["a menu that polls"] = (Poller with { Cue = Cue.Menu }, Verdict.Waits),
        ["a picture that sleeps"] = (Poller with { Cue = Cue.FullScreen, SinceWakingTwice = Long }, Verdict.InDoubt),
        ["tmux's client"] = (
            Settled with
            {
                Listener = Listener.Connected,
                Mode = Mode.Raw,
                Cue = Cue.FullScreen,
            },
            Verdict.Waits
        ),
    };

    private static IEnumerable<string> Names => Situations.Keys;

    [TestCaseSource(nameof(Names))]
    public void The_verdict_follows_from_the_evidence(string situation) =>
        Assert.That(Judge.Weigh(Situations[situation].Seen), Is.EqualTo(Situations[situation].Right));

    [TestCase("Do you want to continue? [Y/n] ")]
    [TestCase("Fortfahren [j/N] ")]
    [TestCase("続行しますか？")]
    [TestCase("パスワード：")]
    [TestCase("(1/2) Stage this hunk [y,n,q,a,d,e,?]? ")]
    [TestCase("Overwrite? (default: no) ")]
    [TestCase("? Your name ")]
    [TestCase("version: (1.0.0) ")]
    [TestCase("root@host:~# ")]
    [TestCase("web1% ")]
    [TestCase(">>> ")]
    [TestCase("... ")]
    [TestCase("db=# ")]
    [TestCase("(gdb) ")]
    [TestCase("\e[?2004h➜  project git:(main) ✗ ")]
    [TestCase("text\r\n\e[7m(END)\e[m")]
    [TestCase("Are you sure? (yes/no)\r\n")]
    [TestCase("Would you like to go on with all of these changes, which can never be taken back? ")]
    public void A_prompt_asks(string output) => Assert.That(CueOf(output), Is.EqualTo(Cue.Prompt));

    [TestCase("")]
    [TestCase("Working... ")]
    [TestCase("Lade…")]
    [TestCase("Progress: 40%")]
    [TestCase("0% [Waiting for headers]")]
    [TestCase("########## ")]
    [TestCase("[=====>     ] ")]
    [TestCase("\e[?25l ━━━━━━━━ 1.2/3.0 MB")]
    [TestCase("These will be installed:\r\n")]
    [TestCase("> app@1.0.0 build\r\n> tsc\r\n\r\n")]
    public void Progress_does_not(string output) => Assert.That(CueOf(output), Is.EqualTo(Cue.None));

    [TestCase("[3/10] Linking (src/main.c) ")]
    [TestCase("GET https://example.org/?a=b")]
    [TestCase("\e[?25lName:\r\n")]
    public void Other_unfinished_output_only_hints(string output) => Assert.That(CueOf(output), Is.EqualTo(Cue.Hint));

    [Test]
    public void A_menu_has_a_pointer_and_a_full_screen_needs_none()
    {
        Assert.That(CueOf("\e[?25lFruit\r\n  apple\r\n> banana\r\n"), Is.EqualTo(Cue.Menu));
        Assert.That(CueOf("\e[?1049hanything"), Is.EqualTo(Cue.FullScreen));
    }

    [Test]
    public void A_prompt_stands_while_it_is_typed_at_and_not_once_it_is_answered()
    {
        Assert.That(CueOf("Name: abc", lastPrompt: "Name: "), Is.EqualTo(Cue.Prompt));
        Assert.That(CueOf("Sure? \r\n", lastPrompt: "Sure? "), Is.EqualTo(Cue.None));
    }

    private static Cue CueOf(string output, string? lastPrompt = null)
    {
        var screen = new TerminalEmulator(new WindowSize(80, 24));
        screen.Write(System.Text.Encoding.UTF8.GetBytes(output));
        return Cues.Of(ScreenLooks.Of(screen.Snapshot()), lastPrompt);
    }
}
