using System.Runtime.CompilerServices;

namespace Pty.Core;

/// <summary>
/// The RGB values of a terminal's colours. Every colour must be one from <see cref="CellColor.FromRgb"/>; any other is
/// an <see cref="ArgumentException"/>. A new theme starts as <see cref="Default"/>.
/// </summary>
public sealed record ScreenTheme
{
    private const int PaletteSize = 256;

    private readonly IReadOnlyList<CellColor> palette;

    /// <summary>Creates a copy of <see cref="Default"/>.</summary>
    public ScreenTheme()
        : this(Default.Foreground, Default.Background, Default.Cursor, [.. Default.Palette]) { }

    internal ScreenTheme(CellColor foreground, CellColor background, CellColor cursor, CellColor[] palette)
    {
        Foreground = foreground;
        Background = background;
        Cursor = cursor;
        this.palette = Array.AsReadOnly(palette);
    }

    /// <summary>xterm's colours, light grey on black.</summary>
    public static ScreenTheme Default => Screens.Palette.Default.Theme;

    /// <summary>The colour of text whose foreground is the default.</summary>
    public CellColor Foreground
    {
        get;
        init => field = Validate(value);
    }

    /// <summary>The colour behind text whose background is the default.</summary>
    public CellColor Background
    {
        get;
        init => field = Validate(value);
    }

    /// <summary>The cursor's colour.</summary>
    public CellColor Cursor
    {
        get;
        init => field = Validate(value);
    }

    /// <summary>
    /// The 256 colours that <see cref="CellColor.Index"/> refers to. A shorter list, such as one of 16, sets only the
    /// first ones.
    /// </summary>
    public IReadOnlyList<CellColor> Palette
    {
        get => palette;
        init
        {
            ArgumentNullException.ThrowIfNull(value);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value.Count, PaletteSize, nameof(Palette));
            palette = Array.AsReadOnly([.. value.Select(colour => Validate(colour)), .. palette.Skip(value.Count)]);
        }
    }

    /// <summary>Whether every colour is equal.</summary>
    /// <param name="other">The theme to compare with.</param>
    public bool Equals(ScreenTheme? other) =>
        other is not null
        && (Foreground, Background, Cursor) == (other.Foreground, other.Background, other.Cursor)
        && (palette == other.palette || palette.SequenceEqual(other.palette));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Foreground, Background, Cursor);

    private static CellColor Validate(CellColor colour, [CallerMemberName] string name = "") =>
        colour.Rgb is null
            ? throw new ArgumentException($"A theme's colours must be RGB, not '{colour}'.", name)
            : colour;
}
