using System.Text.Json.Serialization;

namespace Pty.Mcp;

/// <summary>The server's first message to a viewer.</summary>
/// <param name="Refusal">Why the viewer may see nothing, or null.</param>
/// <param name="Sessions">What it can choose from.</param>
internal sealed record Greeting(string? Refusal, SessionStatus[] Sessions);

/// <summary>The viewer's first message. With no name, it waits for the first session that there is.</summary>
internal sealed record Choice(string? Session);

/// <summary>Each later one: what the person has typed, while the command with that number was the last shown.</summary>
internal sealed record Keys(long Command, string Text);

/// <summary>Each later message of the server.</summary>
/// <param name="Status">Null once the session is closed.</param>
/// <param name="Scenes">Those that are new or have changed, in order.</param>
internal sealed record Update(SessionStatus? Status, CommandScreen[] Scenes);

/// <summary>One command and its screen.</summary>
/// <param name="Number">It grows with each command of a session.</param>
/// <param name="Command">Its text.</param>
/// <param name="Size">The screen's columns and rows.</param>
/// <param name="Rows">As <see cref="ScreenSnapshot.RowToAnsi"/> gives them, down to the last that is in use.</param>
/// <param name="Cursor">Where the cursor is.</param>
/// <param name="ShowsCursor">False while the program hides it.</param>
/// <param name="IsFullScreen">Whether it is the alternate screen.</param>
internal sealed record CommandScreen(
    long Number,
    string Command,
    WindowSize Size,
    string[] Rows,
    ScreenPosition Cursor,
    bool ShowsCursor,
    bool IsFullScreen
)
{
    public static CommandScreen Of(long number, string command, ScreenSnapshot screen)
    {
        string[] rows =
        [
            .. Enumerable.Range(0, screen.Size.Rows).Select(row => screen.RowToAnsi(new(0, row), screen.Size.Columns)),
        ];
        int used = Array.FindLastIndex(rows, row => row.Length > 0) + 1;
        return new CommandScreen(
            number,
            command,
            screen.Size,
            rows[..used],
            screen.Cursor,
            screen.IsCursorVisible,
            screen.IsAlternateScreen
        );
    }
}

[JsonSerializable(typeof(Greeting))]
[JsonSerializable(typeof(Choice))]
[JsonSerializable(typeof(Keys))]
[JsonSerializable(typeof(Update))]
internal sealed partial class ViewerProtocolJson : JsonSerializerContext;
