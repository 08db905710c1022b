using System.Text;

namespace Pty.Core.Scripting;

/// <summary>Looks for something in a text that keeps coming, and keeps only as much as a match can reach.</summary>
/// <param name="isFound">Gets the latest text, and the place from which a match is new.</param>
internal sealed class TextWatch(Func<ReadOnlySpan<char>, int, bool> isFound) : TextWriter
{
    private const int Reach = RegexSearch.Reach;

    private readonly TaskCompletionSource found = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TextBuffer latest = new();

    public Task Found => found.Task;

    public override Encoding Encoding => Encoding.Unicode;

    public override Task WriteAsync(string? value)
    {
        // As much again stays before the search's start, so that ^ and \b see what they would in the whole text.
        latest.Drop(Math.Max(0, latest.Text.Length - (2 * Reach)));
        int from = Math.Max(0, latest.Text.Length - Reach);
        latest.Append(value);
        if (!Found.IsCompleted && isFound(latest.Text, from))
        {
            found.SetResult();
        }

        return Task.CompletedTask;
    }

    public override Task FlushAsync() => Task.CompletedTask;
}
