namespace Pty.Core.Scripting;

/// <summary>
/// Reads a <see cref="LiveScreen"/>'s output as text too. Each member is used under the screen's lock.
/// </summary>
internal interface IScreenText
{
    /// <summary>If those who get the text are far behind, what to wait for before reading on.</summary>
    Task? Backlog { get; }

    /// <summary>The screen goes on with this emulator, which is blank.</summary>
    void Attach(TerminalEmulator emulator);

    /// <summary>Output is about to be shown. Returns any that must go before it.</summary>
    byte[] BeforeOutput();

    void AfterOutput();
}
