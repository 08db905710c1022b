namespace Pty.Core.Terminals;

/// <summary>A terminal's reader that answers the program's questions, as whoever types needs to know it.</summary>
internal interface IOutputWatch
{
    /// <summary>Whether the output stops inside a line, as after a prompt.</summary>
    bool IsInLine { get; }

    /// <summary>Reads all that was written before the call.</summary>
    void CatchUp();
}
