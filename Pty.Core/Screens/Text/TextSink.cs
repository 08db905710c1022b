namespace Pty.Core.Screens;

/// <summary>Takes exact text. Only one that keeps it for a plain view needs to know how it looks.</summary>
internal abstract class TextSink
{
    public abstract void Write(ReadOnlySpan<char> text);

    public virtual void Write(char character, byte look) => Write(new ReadOnlySpan<char>(in character));

    /// <summary>A line end that the program did not write, which keeps two texts apart.</summary>
    public virtual void Break() => Write("\n");

    /// <summary>The line that has just begun is this far from the left on a screen, with no blanks written.</summary>
    public virtual void Indent(int cells) { }

    public static TextSink For(Action<ReadOnlySpan<char>> write) => new Forwarding(write);

    private sealed class Forwarding(Action<ReadOnlySpan<char>> write) : TextSink
    {
        public override void Write(ReadOnlySpan<char> text) => write(text);
    }
}
