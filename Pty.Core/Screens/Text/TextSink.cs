namespace Pty.Core.Screens;

/// <summary>Receives the text of a <see cref="Transcript"/>.</summary>
internal abstract class TextSink
{
    /// <summary>Whether it needs <see cref="UsePen"/>.</summary>
    public virtual bool KeepsPens => false;

    public abstract void Write(ReadOnlySpan<char> text);

    /// <summary>The text that follows has these SGR attributes.</summary>
    public virtual void UsePen(Pen pen) { }

    public static TextSink For(Action<ReadOnlySpan<char>> write) => new Forwarding(write);

    private sealed class Forwarding(Action<ReadOnlySpan<char>> write) : TextSink
    {
        public override void Write(ReadOnlySpan<char> text) => write(text);
    }
}
