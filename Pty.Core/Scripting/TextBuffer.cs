namespace Pty.Core.Scripting;

/// <summary>Text that grows at the end and is taken from the start, each in time proportional to what is added or taken.</summary>
internal sealed class TextBuffer
{
    private const int SmallCapacity = 4096;
    private const int LargestIdleCapacity = 256 << 10;

    private char[] chars = [];
    private int start;
    private int end;

    public ReadOnlySpan<char> Text => chars.AsSpan(start, end - start);

    public void Append(char c) => Append(new ReadOnlySpan<char>(in c));

    public void Append(ReadOnlySpan<char> text)
    {
        if (text.Length > chars.Length - end)
        {
            // Moving down leaves at least half free, so it is paid for by what was appended since the last move.
            int needed = end - start + text.Length;
            MoveTo(needed <= chars.Length / 2 ? chars : GC.AllocateUninitializedArray<char>((int)Math.Clamp(2L * needed, SmallCapacity, Array.MaxLength)));
        }

        text.CopyTo(chars.AsSpan(end));
        end += text.Length;
    }

    public void Drop(int count)
    {
        start += count;
        if (chars.Length > LargestIdleCapacity && end - start <= SmallCapacity)
        {
            MoveTo(new char[SmallCapacity]);
        }
    }

    public void Clear() => Drop(end - start);

    private void MoveTo(char[] target)
    {
        Text.CopyTo(target);
        (chars, start, end) = (target, 0, end - start);
    }
}
