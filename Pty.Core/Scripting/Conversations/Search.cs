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

internal sealed class EndSearch : Search
{
    public override string Description => "the end of the output";

    public override ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded) =>
        hasEnded ? new ExpectMatch(0, text.ToString(), "", []) : null;
}

/// <summary>Succeeds at the end of the output, and leaves the text for a later call.</summary>
internal sealed class ExitSearch : Search
{
    public override string Description => "the program to exit";

    public override ExpectMatch? Find(ReadOnlySpan<char> text, bool hasEnded) =>
        hasEnded ? new ExpectMatch(0, "", "", []) : null;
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
