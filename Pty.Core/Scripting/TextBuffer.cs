using System.Buffers;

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
            // A move leaves at least half free, so what is appended before the next one pays for it.
            MoveTo((int)Math.Clamp(2L * (end - start + text.Length), SmallCapacity, Array.MaxLength));
        }

        text.CopyTo(chars.AsSpan(end));
        end += text.Length;
    }

    public void Drop(int count)
    {
        start += count;
        if (chars.Length > LargestIdleCapacity && end - start <= SmallCapacity)
        {
            MoveTo(SmallCapacity);
        }
    }

    public void Clear() => Drop(end - start);

    // Pooled, because touching fresh pages costs a long output more than decoding and searching it.
    private void MoveTo(int capacity)
    {
        char[] target = ArrayPool<char>.Shared.Rent(capacity);
        Text.CopyTo(target);
        ArrayPool<char>.Shared.Return(chars);
        (chars, start, end) = (target, 0, end - start);
    }
}
