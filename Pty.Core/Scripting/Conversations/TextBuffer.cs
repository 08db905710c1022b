using System.Buffers;
using System.Text;

namespace Pty.Core.Scripting;

/// <summary>
/// Text that grows at the end and is taken from the start, each in time proportional to what is added or taken.
/// </summary>
internal sealed class TextBuffer
{
    private const int SmallCapacity = 4096;
    private const int MaxIdleCapacity = 256 << 10;

    private char[] chars = [];
    private int start;
    private int end;

    public ReadOnlySpan<char> Text => chars.AsSpan(start, end - start);

    public void Append(ReadOnlySpan<char> text)
    {
        text.CopyTo(Reserve(text.Length));
        end += text.Length;
    }

    /// <summary>Returns the text that was added.</summary>
    public ReadOnlySpan<char> AppendUtf8(ReadOnlySpan<byte> bytes)
    {
        Span<char> free = Reserve(bytes.Length);
        int length = Encoding.UTF8.GetChars(bytes, free);
        end += length;
        return free[..length];
    }

    /// <summary>No bytes flush the decoder.</summary>
    public void Append(ReadOnlySpan<byte> bytes, Decoder decoder)
    {
        Span<char> free = Reserve(decoder.GetCharCount(bytes, flush: bytes.IsEmpty));
        end += decoder.GetChars(bytes, free, flush: bytes.IsEmpty);
    }

    public void Drop(int count)
    {
        start += count;
        if (chars.Length > MaxIdleCapacity && end - start <= SmallCapacity)
        {
            MoveTo(SmallCapacity);
        }
    }

    private Span<char> Reserve(int count)
    {
        if (count > chars.Length - end)
        {
            // A move leaves at least half free, so what is appended before the next one pays for it.
            MoveTo((int)Math.Clamp(2L * (end - start + count), SmallCapacity, Array.MaxLength));
        }

        return chars.AsSpan(end);
    }

    // Pooled, because touching fresh pages costs a long output more than decoding and searching it.
    private void MoveTo(int capacity)
    {
        char[] target = ArrayPool<char>.Shared.Rent(capacity);
        Text.CopyTo(target);
        ArrayPool<char>.Shared.Return(chars);
        chars = target;
        end -= start;
        start = 0;
    }
}
