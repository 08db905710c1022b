namespace Pty.Core.Screens;

// How the program wants its keys encoded.
internal sealed partial class Xterm
{
    private const int OtherKeysResource = 4;

    private KittyStack kittyOnMain;
    private KittyStack kittyOnAlternate;

    /// <summary>The level of modifyOtherKeys.</summary>
    public int OtherKeys { get; private set; }

    public KittyStack KittyOnMain => kittyOnMain;

    public KittyStack KittyOnAlternate => kittyOnAlternate;

    public KeyboardModes KeyboardModes => new(Modes, OtherKeys, Kitty.Current);

    private ref KittyStack Kitty => ref IsAlternate ? ref kittyOnAlternate : ref kittyOnMain;

    private static KittyFlags FlagsOf(ControlSequence sequence) => (KittyFlags)sequence[0] & KittyFlags.All;

    /// <summary>
    /// XTMODKEYS. With no parameter it resets all resources, of which only this one can be changed here.
    /// </summary>
    private void SetOtherKeys(ControlSequence sequence)
    {
        if (sequence[0] == OtherKeysResource)
        {
            OtherKeys = Math.Min(sequence[1], 2);
        }
        else if (sequence is { Count: 1, Parameters: [0] })
        {
            OtherKeys = 0;
        }
    }

    /// <summary>XTQMODKEYS</summary>
    private void ReportOtherKeys() => Reply("\e[>#;#m", OtherKeysResource, OtherKeys);

    private void ReportKittyFlags() => Reply("\e[?#u", (int)Kitty.Current);

    private void SetKittyFlags(ControlSequence sequence)
    {
        KittyFlags flags = FlagsOf(sequence);
        Kitty = sequence.AtLeastOne(1) switch
        {
            1 => Kitty.With(flags),
            2 => Kitty.With(Kitty.Current | flags),
            3 => Kitty.With(Kitty.Current & ~flags),
            _ => Kitty,
        };
    }

    private void ResetKeyboard()
    {
        OtherKeys = 0;
        kittyOnMain = default;
        kittyOnAlternate = default;
    }
}
