using System.Text;
using Pty.Core.Terminals;

namespace Pty.Core;

/// <summary>How to open a terminal.</summary>
public sealed record PtyOptions
{
    /// <summary>The initial size. 80 columns by 24 rows by default.</summary>
    public WindowSize Size { get; init; } = new(80, 24);

    /// <summary>The initial attributes. <see cref="Termios.Default"/> by default, and when null.</summary>
    public Termios? Attributes { get; init; } = Termios.Default;

    /// <summary>
    /// The program's encoding: UTF-8 by default. It is used for all typed text, exact text, lines and screens, and is a
    /// <see cref="Conversation"/>'s default. With any other, <see cref="InputModes.IUTF8"/> is turned off.
    /// </summary>
    /// <exception cref="ArgumentException">It is not based on ASCII, as the line discipline needs. UTF-16 is not.</exception>
    public Encoding Encoding
    {
        get;
        init =>
            field = (value ?? throw new ArgumentNullException(nameof(Encoding))).GetBytes("a\n") is [0x61, 0x0a]
                ? value
                : throw new ArgumentException(
                    $"A pty needs an encoding that is based on ASCII, not {value.WebName}.",
                    nameof(Encoding)
                );
    } = Encoding.UTF8;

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

    /// <summary>
    /// The user who gets the slave: a name or a number, as for chown(1). Null means the real user, or the user that
    /// <see cref="PtyProcess.Start(PtyStartInfo)"/> runs the child as. An unknown name makes opening throw.
    /// </summary>
    public string? Owner { get; init; }

    /// <summary>
    /// Whether <see cref="PtyPair.ReadEventsAsync"/> reports what happens on the pty. The streams carry the same bytes
    /// either way, but <see cref="PtyPair.Master"/> is then in packet mode (TIOCPKT).
    /// </summary>
    public bool ReportEvents
    {
        get => StartEvents is not null;
        // Only this setter refers to the code for events, so trimming removes that from a program that never sets it.
        init => StartEvents = value ? PtyEventSource.Start : null;
    }

    internal Func<PtyPair, PtyEventSource>? StartEvents { get; private init; }

    internal static PtyOptions Default { get; } = new();

    internal Termios InitialAttributes => (Attributes ?? Termios.Default).For(Encoding);
}
