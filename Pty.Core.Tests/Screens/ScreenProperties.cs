using CsCheck;
using static Pty.Core.Tests.Screens.Emulated;

namespace Pty.Core.Tests.Screens;

[CancelAfter(180_000)]
public class ScreenProperties
{
    [Test]
    public Task The_screen_does_not_depend_on_how_the_bytes_were_split() =>
        CheckAsync(2000, ScreenInvariants.SplittingChangesNothing);

    [Test]
    public Task Any_bytes_and_resizes_keep_the_invariants() =>
        CheckAsync(1000, ScreenInvariants.ResizingKeepsTheInvariants);

    [Test]
    public Task ToAnsi_at_any_byte_and_then_the_rest_gives_the_same_screen() =>
        CheckAsync(4000, ScreenInvariants.AReplayCanTakeOverAnywhere);

    [Test]
    public Task ToSvg_is_well_formed_and_what_the_program_wrote_stays_text() =>
        CheckAsync(1000, ScreenInvariants.ThePictureHoldsTheText);

    [Test]
    public Task Runs_and_changed_rows_agree_with_the_cells() =>
        CheckAsync(1000, ScreenInvariants.RunsAndChangedRowsMatchTheCells);

    [Test]
    public Task Resizing_loses_no_text_and_writing_goes_on_where_it_was() =>
        Seeded.CheckAsync(
            Gen.Select(
                Gen.OneOf("word ", "x", "  ", "世界", "e\u0301", "\r\n", "\e[41m", "\e[m").Array[0, 12],
                Gen.Select(Gen.Int[1, 20], Gen.Int[1, 6])
            ).Array[1, 6],
            1000,
            steps =>
            {
                TerminalEmulator resized = Emulator("");
                TerminalEmulator wide = Emulator("", 1000, 100);
                foreach ((string[] text, (int columns, int rows)) in steps)
                {
                    resized.After(string.Concat(text)).Size = new WindowSize(columns, rows);
                    Assert.That(
                        resized.Snapshot().FullText,
                        Is.EqualTo(wide.After(string.Concat(text)).Snapshot().FullText)
                    );
                }

                return Task.CompletedTask;
            }
        );

    private static Task CheckAsync(int samples, Action<byte[], WindowSize, Random> law) =>
        Seeded.CheckAsync(Gen.Int, samples, seed =>
        {
            var random = new Random(seed);
            law(OutputSamples.Next(random), OutputSamples.Size(random), random);
            return Task.CompletedTask;
        });
}
