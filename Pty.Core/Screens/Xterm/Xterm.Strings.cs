using System.Globalization;
using System.Text;

namespace Pty.Core.Screens;

// Operating system commands: the title, the colours, hyperlinks and the working directory. Other strings, such as
// images, are skipped.
internal sealed partial class Xterm
{
    public const int MaxTitleLength = 2048;
    public const int MaxSavedTitles = 10;

    public void OnString(byte kind, ReadOnlySpan<byte> body, bool endedByBell)
    {
        Repeatable = 0;
        switch (kind == ']' ? TakeNumber(ref body) : null)
        {
            case 0 or 2:
                SetTitle(body);
                break;
            case 4:
                SetIndexedColours(body, endedByBell);
                break;
            case 7:
                SetDirectory(body);
                break;
            case 8:
                SetHyperlink(body);
                break;
            case >= 10 and <= 12 and int command:
                SetDynamicColours(command, body, endedByBell);
                break;
            case 104:
                ResetIndexedColours(body);
                break;
            case >= 110 and <= 112 and int command:
                ResetColour(Palette.Foreground + command - 110);
                break;
            case int command when OscReceived is not null:
                OscReceived(command, new string(Decode(body, new char[body.Length])));
                break;
        }
    }

    private static ReadOnlySpan<byte> TakeField(scoped ref ReadOnlySpan<byte> body)
    {
        int end = body.IndexOf((byte)';');
        ReadOnlySpan<byte> field = end < 0 ? body : body[..end];
        body = body[Math.Min(field.Length + 1, body.Length)..];
        return field;
    }

    private static int? TakeNumber(scoped ref ReadOnlySpan<byte> body) =>
        int.TryParse(TakeField(ref body), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : null;

    /// <summary>
    /// Decodes as much as fits. Control characters are left out, except for DEL, which a replay uses for an invalid
    /// byte.
    /// </summary>
    private static Span<char> Decode(ReadOnlySpan<byte> text, Span<char> buffer)
    {
        int length = 0;
        for (int used; !text.IsEmpty; text = text[used..])
        {
            int written = 0;
            Rune.DecodeFromUtf8(text, out Rune character, out used);
            character = character.Value == 0x7f ? Rune.ReplacementChar : character;
            if (!Rune.IsControl(character) && !character.TryEncodeToUtf16(buffer[length..], out written))
            {
                break;
            }

            length += written;
        }

        return buffer[..length];
    }

    /// <summary>OSC 0, OSC 2</summary>
    private void SetTitle(ReadOnlySpan<byte> text)
    {
        // A shell sets the same one at every prompt.
        Span<char> title = Decode(text, stackalloc char[Math.Min(text.Length, MaxTitleLength)]);
        if (!title.SequenceEqual(Title))
        {
            Title = new string(title);
        }
    }

    private void SaveTitle()
    {
        int dropped = SavedTitles.Length == MaxSavedTitles ? 1 : 0;
        SavedTitles = [.. SavedTitles.AsSpan(dropped), Title];
    }

    private void RestoreTitle()
    {
        if (SavedTitles is [.. var older, var last])
        {
            Title = last;
            SavedTitles = older;
        }
    }

    /// <summary>OSC 8. A target that is too long is none, since a part of it would lead elsewhere.</summary>
    private void SetHyperlink(ReadOnlySpan<byte> body)
    {
        // The first field only tells which cells to highlight together.
        TakeField(ref body);
        Span<char> target = Decode(body, stackalloc char[Math.Min(body.Length, Hyperlinks.MaxTargetLength + 2)]);
        bool isLink = target.Length is > 0 and <= Hyperlinks.MaxTargetLength;
        Hyperlink = isLink ? (Hyperlinks ??= new Hyperlinks()).Add(new string(target)) : 0;
    }

    /// <summary>OSC 4</summary>
    private void SetIndexedColours(ReadOnlySpan<byte> body, bool endedByBell)
    {
        while (TakeNumber(ref body) is <= 255 and int index)
        {
            ReadOnlySpan<byte> field = TakeField(ref body);
            Palette = Palette.With(index, Palette.Parse(field) ?? Palette[index]);
            if (field is [(byte)'?'])
            {
                ReportColour("\e]4;#;rgb:%/%/%", index, Palette[index], endedByBell);
            }
        }
    }

    /// <summary>OSC 7. After a URL that is not valid, the directory is unknown.</summary>
    private void SetDirectory(ReadOnlySpan<byte> body)
    {
        // A shell sends the same one at every prompt.
        Span<char> url = Decode(body, stackalloc char[Math.Min(body.Length, FileUrl.MaxLength + 2)]);
        if (!url.SequenceEqual(DirectoryUrl))
        {
            string text = new(url);
            DirectoryUrl = FileUrl.PathOf(text) is null ? null : text;
        }
    }

    /// <summary>OSC 10, 11, 12. Each further field is for the next of them.</summary>
    private void SetDynamicColours(int command, ReadOnlySpan<byte> body, bool endedByBell)
    {
        for (; command <= 12 && !body.IsEmpty; command++)
        {
            int index = Palette.Foreground + command - 10;
            ReadOnlySpan<byte> field = TakeField(ref body);
            Palette = Palette.With(index, Palette.Parse(field) ?? Palette[index]);
            if (field is [(byte)'?'])
            {
                ReportColour("\e]#;rgb:%/%/%", command, Palette[index], endedByBell);
            }
        }
    }

    /// <summary>OSC 104</summary>
    private void ResetIndexedColours(ReadOnlySpan<byte> body)
    {
        Palette = body.IsEmpty ? Palette.Combine(index => index < Palette.Foreground ? BasePalette : Palette) : Palette;
        while (TakeNumber(ref body) is <= 255 and int index)
        {
            ResetColour(index);
        }
    }

    /// <summary>OSC 110, 111, 112</summary>
    private void ResetColour(int index) => Palette = Palette.With(index, BasePalette[index]);
}
