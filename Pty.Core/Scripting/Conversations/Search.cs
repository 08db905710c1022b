namespace Pty.Core.Scripting;

/// <summary>One wait's search through text that keeps growing. It remembers how far it has looked.</summary>
internal abstract class Search
{
    /// <summary>What is awaited, for an error message.</summary>
    public abstract string Description { get; }

    /// <summary>Whether a pattern has a carriage return, which filtered text never has.</summary>
    public virtual bool NeedsReturn => false;

    /// <summary>Looks in <paramref name="text"/>, which begins as it did in the last call.</summary>
    public abstract ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded);
}

/// <summary>Succeeds at the end of the output.</summary>
/// <param name="isForExit">Whether the exit is awaited, so that the text is left for a later call.</param>
internal sealed class EndSearch(bool isForExit) : Search
{
    public override string Description => isForExit ? "the program to exit" : "the end of the output";

    public override ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded) =>
        hasEnded ? new ExpectMatch(0, isForExit ? "" : text.ToString(), "", []) : null;
}

internal sealed class TextSearch(string wanted) : Search
{
    private int from;

    public override string Description => ExpectException.Quote(wanted);

    public override ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded)
    {
        int at = text[from..].IndexOf(wanted);
        if (at >= 0)
        {
            return new ExpectMatch(0, text[..(from + at)].ToString(), wanted, [wanted]);
        }

        from = Math.Max(0, text.Length - wanted.Length + 1);
        return null;
    }
}
