namespace Pty.Core.Screens;

/// <summary>Receives exact text. Only a sink that also makes plain text needs each character's rendering.</summary>
internal abstract class TextSink
{
    public abstract void Write(ReadOnlySpan<char> text);

    public virtual void Write(char character, byte rendering) => Write(new ReadOnlySpan<char>(in character));

    /// <summary>A line ending that the program did not write, which keeps two texts apart.</summary>
    public virtual void Break() => Write("\n");

    /// <summary>The line that has just begun is this far from the left on a screen, with no blanks written.</summary>
    public virtual void Indent(int cells) { }

    public static TextSink For(Action<ReadOnlySpan<char>> write) => new Forwarding(write);

    private sealed class Forwarding(Action<ReadOnlySpan<char>> write) : TextSink
    {
        public override void Write(ReadOnlySpan<char> text) => write(text);
    }
}
