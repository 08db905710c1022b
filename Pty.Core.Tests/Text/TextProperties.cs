using System.Text;
using CsCheck;

namespace Pty.Core.Tests.Text;

[CancelAfter(180_000)]
public class TextProperties
{
    [Test]
    public Task Results_taken_at_any_byte_join_up_to_what_was_written() =>
        CheckAsync(1500, TextInvariants.PiecesJoinUp);

    [Test]
    public Task Results_join_up_without_wrapping_and_in_other_modes([Values("?7l", "4h", "?2027h")] string mode) =>
        CheckAsync(300, random => TextInvariants.PiecesJoinUp(random, $"\e[{mode}"));

    // Each has a resize, then blanks and a control, and a result taken in the middle of the line ending after them.
    [TestCase(3769)]
    [TestCase(25778)]
    [TestCase(26829)]
    public void A_control_never_overtakes_the_blanks_before_it(int seed) =>
        TextInvariants.PiecesJoinUp(new Random(seed));

    [Test]
    public Task No_text_depends_on_how_the_bytes_were_split() => CheckAsync(TextInvariants.SplittingChangesNothing);

    [Test]
    public Task The_limit_holds_and_the_count_is_exact() => CheckAsync(TextInvariants.TheLimitHoldsAndCountsExactly);

    [Test]
    public Task No_output_swallows_what_follows() => CheckAsync(TextInvariants.NothingSwallowsWhatFollows);

    [Test]
    public Task Through_a_terminal_the_exact_text_is_what_a_pipe_carried() =>
        Seeded.CheckAsync(Gen.Int, 60, async seed =>
        {
            var random = new Random(seed);
            using var folder = new TempFolder();
            (string plain, string coloured) = TextSamples.Next(random);
            string command = $"dd status=none bs={random.Next(1, 99)} if={folder.Write("coloured", coloured)}";
            string piped = await PipedAsync($"cat {folder.Write("plain", plain)}");
            var terminal = new PtyOptions { Size = TextSamples.Size(random) };

            PtyResult run = await PtyProcess.RunAsync(
                new PtyStartInfo("sh", "-c", command) { Terminal = terminal },
                Deadline
            );
            PtyResult raw = await PtyProcess.RunAsync(
                new PtyStartInfo("sh", "-c", command) { Terminal = Raw with { Size = terminal.Size } },
                Deadline
            );
            await using ShellSession shell = await ShellSession.StartAsync(
                new PtyStartInfo("bash") { Terminal = terminal }
            );
            ShellResult inShell = await shell.RunAsync(command, Deadline);

            Assert.That(run.ExactText, Is.EqualTo(piped));
            Assert.That(raw.ExactText, Is.EqualTo(piped));
            Assert.That(inShell.ExactText, Is.EqualTo(piped));
        });

    private static async Task<string> PipedAsync(string command)
    {
        // Encoded, so that nothing on the way takes a byte order mark for its own.
        (_, string encoded, _) = await HostProcess.CaptureAsync(["sh", "-c", $"{command} | base64"]);
        return Encoding.UTF8.GetString(Convert.FromBase64String(encoded));
    }

    private static Task CheckAsync(Action<byte[], WindowSize, Random> law) =>
        CheckAsync(2000, random => law(OutputSamples.Next(random), OutputSamples.Size(random), random));

    private static Task CheckAsync(int samples, Action<Random> law) => Seeded.CheckAsync(Gen.Int, samples, seed =>
        {
            law(new Random(seed));
            return Task.CompletedTask;
        });
}
