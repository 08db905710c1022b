namespace Pty.Core.Screens;

/// <summary>What a program asks of the kitty keyboard protocol.</summary>
[Flags]
internal enum KittyFlags : byte
{
    None = 0,
    Disambiguate = 1,
    Releases = 2,
    ShiftedKeys = 4,
    AllKeys = 8,
    Text = 16,
    All = 31,
}

/// <summary>All that decides what a key or the mouse sends.</summary>
/// <param name="Modes">The terminal's switches.</param>
/// <param name="OtherKeys">The level of xterm's modifyOtherKeys, from 0 to 2.</param>
/// <param name="Kitty">The flags of the screen that is showing.</param>
internal readonly record struct KeyboardModes(Modes Modes, int OtherKeys, KittyFlags Kitty);

/// <summary>One screen's kitty flags, and those that were pushed down. A change makes a new stack.</summary>
internal readonly struct KittyStack
{
    public const int MaxSaved = 16;

    private readonly KittyFlags[]? saved;

    private KittyStack(KittyFlags current, KittyFlags[]? saved)
    {
        Current = current;
        this.saved = saved;
    }

    public KittyFlags Current { get; }

    /// <summary>From the oldest.</summary>
    public ReadOnlySpan<KittyFlags> Saved => saved;

    public bool IsUsed => Current != KittyFlags.None || !Saved.IsEmpty;

    public KittyStack With(KittyFlags flags) => new(flags, saved);

    /// <summary>A full stack drops its oldest.</summary>
    public KittyStack Push(KittyFlags flags) => new(flags, [.. Saved[(Saved.Length == MaxSaved ? 1 : 0)..], Current]);

    public KittyStack Pop(int count) => count > Saved.Length ? default : new(Saved[^count], Saved[..^count].ToArray());
}
