using System.Text;

namespace Pty.Core.Input;

/// <summary>The latest input of a pty, kept to recognise its echo. Thread-safe.</summary>
internal sealed class TypedText
{
    private const int MaxKept = 16 << 10;

    private readonly Lock gate = new();
    private readonly List<byte> kept = [];
    private long end;

    /// <summary>How many bytes have been added in all.</summary>
    public long End => Volatile.Read(ref end);

    /// <summary>The text of the last line that is not blank, or null.</summary>
    public string? LastLine => LinesFrom(End - 512).LastOrDefault().Text;

    public void Add(ReadOnlySpan<byte> bytes)
    {
        lock (gate)
        {
            if (kept.Count > 2 * MaxKept || bytes.Length > MaxKept)
            {
                kept.RemoveRange(0, bytes.Length > MaxKept ? kept.Count : kept.Count - MaxKept);
            }

            kept.AddRange(bytes[Math.Max(0, bytes.Length - MaxKept)..]);
            Volatile.Write(ref end, end + bytes.Length);
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            System.Runtime.InteropServices.CollectionsMarshal.AsSpan(kept).Clear();
            kept.Clear();
        }
    }

    /// <summary>
    /// The lines that are not blank, trimmed and without control sequences, each with the position after it.
    /// </summary>
    public IEnumerable<(string Text, long End)> LinesFrom(long position)
    {
        while (ReadLine(ref position) is { } line)
        {
            if (line.Length > 0)
            {
                yield return (line, position);
            }
        }
    }

    private static string WithoutControls(string line)
    {
        var text = new StringBuilder();
        for (int i = 0; i < line.Length; i++)
        {
            if (line.AsSpan(i) is ['\e', '[' or 'O', .. var sequence])
            {
                i += 2 + sequence.IndexOfAnyInRange('@', '~');
            }
            else if (!char.IsControl(line[i]) || line[i] == '\t')
            {
                text.Append(line[i]);
            }
        }

        return text.ToString().Trim();
    }

    private string? ReadLine(ref long position)
    {
        lock (gate)
        {
            int left = (int)Math.Min(end - position, kept.Count);
            ReadOnlySpan<byte> rest = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(kept)[^left..];
            int length = rest.IndexOfAny((byte)'\r', (byte)'\n') is >= 0 and int ending ? ending + 1 : left;
            position = end - left + length;
            return left == 0 ? null : WithoutControls(Encoding.UTF8.GetString(rest[..length]));
        }
    }
}
