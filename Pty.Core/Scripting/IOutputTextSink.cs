namespace Pty.Core.Scripting;

/// <summary>
/// Reads a <see cref="LiveScreen"/>'s output as text too. Each member is used under the screen's lock.
/// </summary>
internal interface IOutputTextSink
{
    /// <summary>While the text's readers are far behind, a task to await before reading more output.</summary>
    Task? Backpressure { get; }

    /// <summary>The screen goes on with this emulator, which is blank.</summary>
    void Attach(TerminalEmulator emulator);

    /// <summary>Output is about to be shown. Returns any that must go before it.</summary>
    byte[] BeforeOutput();

    void AfterOutput();
}
