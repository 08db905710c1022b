namespace Pty.Core.Screens;

/// <summary>A scrollback with no limit, which keeps what it likes of each row.</summary>
internal interface ITranscript
{
    void Add(Row row);

    void Clear();
}
