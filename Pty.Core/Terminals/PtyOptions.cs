namespace Pty.Core;

/// <summary>How to open a terminal.</summary>
public sealed record PtyOptions
{
    /// <summary>The first size. 80 columns by 24 rows by default.</summary>
    public WindowSize Size { get; init; } = new(80, 24);

    /// <summary>The first attributes. <see cref="Termios.Default"/> by default, and when null.</summary>
    public Termios? Attributes { get; init; } = Termios.Default;

    /// <summary>The set-up steps to try. All of them by default.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value holds a flag that is no step.</exception>
    public SetupSteps Setup
    {
        get;
        init =>
            field =
                (value & ~SetupSteps.All) == 0
                    ? value
                    : throw new ArgumentOutOfRangeException(
                        nameof(Setup),
                        value,
                        "Setup holds a flag that is not one of SetupSteps."
                    );
    } = SetupSteps.All;

    internal static PtyOptions Default { get; } = new();

    /// <summary>Whether the terminal starts out putting a carriage return before each line feed.</summary>
    internal bool AddsReturns =>
        (Attributes ?? Termios.Default).OutputModes.HasFlag(OutputModes.OPOST | OutputModes.ONLCR);
}
