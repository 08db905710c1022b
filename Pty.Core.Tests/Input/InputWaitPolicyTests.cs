using Pty.Core.Input;

namespace Pty.Core.Tests.Input;

/// <summary>What each user of the classifier does in each situation, as a table.</summary>
public class InputWaitPolicyTests
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
    private static readonly InputWaitSample Asleep = new() { SleepTime = Second, QuietTime = Second };

    private static readonly Dictionary<string, InputWaitSample> Samples = new()
    {
        ["cat"] = new() { Reader = ReaderKind.Exclusive },
        ["cat with unread input"] = new() { Reader = ReaderKind.Exclusive, HasUnreadInput = true },
        ["a compiler"] = new() { IsRunning = true },
        ["sleep"] = Asleep,
        ["a script that polls"] = Asleep with { WakeUpSeriesTime = 3 * Second },
        ["silent sudo"] = Asleep with { Reader = ReaderKind.Uninspectable },
        ["silent ssh"] = Asleep with { Reader = ReaderKind.Multiplexed, Mode = InputMode.Raw },
        ["ssh at a prompt"] = Asleep with
        {
            Reader = ReaderKind.Multiplexed,
            Mode = InputMode.Raw,
            Prompt = PromptKind.Prompt,
        },
        ["fzf while it filters"] = new()
        {
            Reader = ReaderKind.EventLoop,
            Mode = InputMode.Cbreak,
            IsRunning = true,
        },
        ["a menu while it polls"] = new()
        {
            Mode = InputMode.Cbreak,
            IsRunning = true,
            Prompt = PromptKind.Menu,
            QuietTime = Second,
            SinceSecondLastWakeUp = Second / 10,
        },
    };

    private static readonly Dictionary<string, Func<InputWaitSample, bool>> Policies = new()
    {
        ["line"] = InputWaitPolicy.WantsLine,
        ["eof"] = InputWaitPolicy.MayWantEof,
        ["confirm"] = InputWaitPolicy.IsReadyForConfirmKey,
        ["test"] = sample => InputWaitPolicy.IsReadyForTestInput(sample, TimeSpan.Zero),
        ["prompt"] = InputWaitPolicy.IsWaiting,
        ["same-prompt"] = InputWaitPolicy.IsStillAtPrompt,
    };

    [TestCase("cat", "line eof confirm test prompt same-prompt")]
    [TestCase("cat with unread input", "confirm")]
    [TestCase("a compiler", "confirm")]
    [TestCase("silent sudo", "eof confirm")]
    [TestCase("silent ssh", "eof confirm")]
    [TestCase("ssh at a prompt", "line eof confirm test prompt same-prompt")]
    [TestCase("fzf while it filters", "line eof")]
    [TestCase("a menu while it polls", "same-prompt")]
    public void Exactly_these_policies_accept_a_sample(string situation, string accepting) =>
        Assert.That(Policies.Keys.Where(name => Policies[name](Samples[situation])), Is.EqualTo(accepting.Split(' ')));

    [TestCase("silent sudo", 0, nameof(LineTrigger.MayRead))]
    [TestCase("silent ssh", 3.3, nameof(LineTrigger.Settled))]
    [TestCase("a script that polls", 3.3, nameof(LineTrigger.InputRead))]
    [TestCase("sleep", 30, nameof(LineTrigger.InputRead))]
    public void A_line_that_nobody_asks_for_times_out_and_the_next_does_not_wait(
        string situation,
        double seconds,
        string trigger
    )
    {
        InputWaitSample sample = Samples[situation];
        LineTrigger next = InputWaitPolicy.TriggerAfterTimeout(sample);

        Assert.That(InputWaitPolicy.HasLineTimedOut(sample, TimeSpan.FromSeconds(seconds)));
        Assert.That(
            InputWaitPolicy.HasLineTimedOut(sample, TimeSpan.FromSeconds(seconds - 0.1)),
            Is.EqualTo(seconds == 0)
        );
        Assert.That(InputWaitPolicy.Meets(sample, LineTrigger.Prompt), Is.False);
        Assert.That((next.ToString(), InputWaitPolicy.Meets(sample, next)), Is.EqualTo((trigger, true)));
    }

    [Test]
    public void A_reader_that_never_settles_is_ready_for_a_test_after_a_second() =>
        Assert.That(InputWaitPolicy.IsReadyForTestInput(Samples["fzf while it filters"], 1.1 * Second));
}
