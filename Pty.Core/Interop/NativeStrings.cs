using System.Runtime.InteropServices;
using System.Text;

namespace Pty.Core.Interop;

/// <summary>
/// A null-terminated C array of UTF-8 strings, in one block of native memory. One unused element precedes it, where the
/// shim puts "/bin/sh" for a script without #!.
/// </summary>
internal readonly unsafe ref struct NativeStrings
{
    private readonly byte** table;

    public NativeStrings(ReadOnlySpan<string> strings)
    {
        nuint tableSize = (nuint)(strings.Length + 2) * (nuint)sizeof(byte*);
        nuint size = tableSize;
        foreach (string text in strings)
        {
            size += (nuint)Encoding.UTF8.GetByteCount(text) + 1;
        }

        byte* block = (byte*)NativeMemory.Alloc(size);
        table = (byte**)block + 1;
        byte* next = block + tableSize;
        byte* end = block + size;
        for (int i = 0; i < strings.Length; i++)
        {
            table[i] = next;
            next += Encoding.UTF8.GetBytes(strings[i], new Span<byte>(next, (int)Math.Min(end - next, int.MaxValue)));
            *next++ = 0;
        }

        table[strings.Length] = null;
    }

    public nint Table => (nint)table;

    /// <summary>The first string, or a null pointer if there is none.</summary>
    public nint First => (nint)table[0];

    /// <summary>Why <paramref name="text"/> would not arrive unchanged as a C string, or null if it would.</summary>
    public static string? FindError(string? text)
    {
        if (text is null)
        {
            return "is null";
        }

        if (text.Contains('\0'))
        {
            return "contains a NUL character, which would cut it short";
        }

        ReadOnlySpan<char> rest = text;
        while (rest.IndexOfAnyInRange('\ud800', '\udfff') is >= 0 and int at)
        {
            if (at + 1 == rest.Length || !char.IsSurrogatePair(rest[at], rest[at + 1]))
            {
                return "contains half of a surrogate pair, which UTF-8 cannot express";
            }

            rest = rest[(at + 2)..];
        }

        return null;
    }

    /// <summary>
    /// Throws unless <paramref name="text"/> would arrive unchanged. The message leaves the text out: it may be a
    /// secret.
    /// </summary>
    public static string Check(string? text, string what, string parameter) =>
        FindError(text) is { } error ? throw new ArgumentException($"{what} {error}.", parameter) : text!;

    /// <summary>Makes an element point to a C string that someone else owns.</summary>
    public void Replace(int index, nint text) => table[index] = (byte*)text;

    public void Dispose() => NativeMemory.Free(table - 1);
}
