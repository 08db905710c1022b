using System.Numerics;

namespace Pty.Core.Screens;

/// <summary>What follows ESC [: an optional prefix, numbers, an optional intermediate byte and a final one.</summary>
internal sealed class ControlSequence
{
    public const int MaxBodyLength = 256;
    public const int MaxParameters = 32;
    public const int MaxParameterValue = ushort.MaxValue;

    /// <summary>
    /// The intermediate of a sequence that breaks the grammar or has several, which therefore matches nothing.
    /// </summary>
    public const byte Malformed = 0xff;

    // The last place takes whatever comes after the most that are kept.
    private readonly int[] values = new int[MaxParameters + 1];
    private ulong afterColon;

    /// <summary>One of &lt; = &gt; ?, or 0.</summary>
    public byte Prefix { get; private set; }

    public byte Intermediate { get; private set; }

    public byte Final { get; private set; }

    /// <summary>At least one. A number that was left out is 0.</summary>
    public int Count { get; private set; }

    public ReadOnlySpan<int> Parameters => values.AsSpan(0, Count);

    public int this[int index] => index < Count ? values[index] : 0;

    /// <summary>A count or a place, where 0 and none both mean 1.</summary>
    public int AtLeastOne(int index = 0) => Math.Max(1, this[index]);

    /// <summary>How many parameters colons join to this one.</summary>
    public int PartsAfter(int index) =>
        afterColon == 0
            ? 0
            : Math.Min(BitOperations.TrailingZeroCount(~(afterColon >> (index + 1))), Count - index - 1);

    /// <summary>
    /// Returns the length up to and with the final byte; or 0 if the bytes end, pass the bound or hold something else
    /// first.
    /// </summary>
    public int Read(ReadOnlySpan<byte> bytes)
    {
        Prefix = 0;
        Intermediate = 0;
        afterColon = 0;
        int index = 0;
        int value = 0;
        bytes = bytes[..Math.Min(bytes.Length, MaxBodyLength + 1)];
        for (int i = 0; i < bytes.Length; i++)
        {
            byte next = bytes[i];
            if (char.IsAsciiDigit((char)next) && Intermediate == 0)
            {
                value = Math.Min((value * 10) + next - '0', MaxParameterValue);
            }
            else if (next is >= (byte)'@' and <= (byte)'~')
            {
                values[index] = value;
                Count = Math.Min(index + 1, MaxParameters);
                Final = next;
                return i + 1;
            }
            else if (next is (byte)';' or (byte)':' && Intermediate == 0)
            {
                values[index] = value;
                index = Math.Min(index + 1, MaxParameters);
                value = 0;
                afterColon |= next == ':' ? 1UL << index : 0;
            }
            else if (next is < (byte)' ' or > (byte)'~')
            {
                return 0;
            }
            else if (i == 0 && next >= '<')
            {
                Prefix = next;
            }
            else
            {
                Intermediate = Intermediate == 0 && next < '0' ? next : Malformed;
            }
        }

        return 0;
    }
}
