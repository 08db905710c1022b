namespace Pty.Core.Screens;

/// <summary>Receives the text of a <see cref="Transcript"/>.</summary>
internal abstract class TextSink
{
    public abstract void Write(ReadOnlySpan<char> text);

    public static TextSink For(Action<ReadOnlySpan<char>> write) => new Forwarding(write);

    private sealed class Forwarding(Action<ReadOnlySpan<char>> write) : TextSink
    {
        public override void Write(ReadOnlySpan<char> text) => write(text);
    }
}
