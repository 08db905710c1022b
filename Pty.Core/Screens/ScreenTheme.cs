using System.Runtime.CompilerServices;

namespace Pty.Core;

/// <summary>
/// The RGB values of a terminal's colours. Every colour must be one from <see cref="CellColor.FromRgb"/>; any other is
/// an <see cref="ArgumentException"/>. A new theme starts as <see cref="Default"/>.
/// </summary>
public sealed record ScreenTheme
{
    private const int PaletteSize = 256;

    private IReadOnlyList<CellColor>? palette;

    /// <summary>xterm's colours, light grey on black.</summary>
    public static ScreenTheme Default => Screens.Palette.Default.Theme;

    /// <summary>The colour of text whose foreground is the default.</summary>
    public CellColor Foreground
    {
        get => ColorAt(Screens.Palette.Foreground);
        init => Colours = Colours.With(Screens.Palette.Foreground, RgbOf(value));
    }

    /// <summary>The colour behind text whose background is the default.</summary>
    public CellColor Background
    {
        get => ColorAt(Screens.Palette.Background);
        init => Colours = Colours.With(Screens.Palette.Background, RgbOf(value));
    }

    /// <summary>The cursor's colour.</summary>
    public CellColor Cursor
    {
        get => ColorAt(Screens.Palette.Cursor);
        init => Colours = Colours.With(Screens.Palette.Cursor, RgbOf(value));
    }

    /// <summary>
    /// The 256 colours that <see cref="CellColor.Index"/> refers to. A shorter list, such as one of 16, sets only the
    /// first ones.
    /// </summary>
    public IReadOnlyList<CellColor> Palette
    {
        get => palette ??= [.. Enumerable.Range(0, PaletteSize).Select(ColorAt)];
        init
        {
            ArgumentNullException.ThrowIfNull(value);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value.Count, PaletteSize, nameof(Palette));
            Colours = Screens.Palette.Create(i => i < value.Count ? RgbOf(value[i]) : Colours[i]);
            palette = null;
        }
    }

    internal Screens.Palette Colours { get; init; } = Screens.Palette.Default;

    /// <summary>Whether every colour is equal.</summary>
    /// <param name="other">The theme to compare with.</param>
    public bool Equals(ScreenTheme? other) =>
        other is not null && Enumerable.Range(0, Screens.Palette.Count).All(i => Colours[i] == other.Colours[i]);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Foreground, Background, Cursor);

    private CellColor ColorAt(int index) =>
        CellColor.FromRgb((byte)(Colours[index] >> 16), (byte)(Colours[index] >> 8), (byte)Colours[index]);

    private static int RgbOf(CellColor colour, [CallerMemberName] string name = "") =>
        colour.Rgb is null
            ? throw new ArgumentException($"A theme's colours must be RGB, not '{colour}'.", name)
            : (int)(colour.Bits & 0xffffff);
}
