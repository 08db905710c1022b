namespace Pty.Core.Scripting;

/// <summary>What a command's text needs before bash reads it.</summary>
internal static class CommandText
{
    /// <summary>
    /// Undoes what Windows adds to a text: a byte order mark, and a carriage return before every line feed. Where only
    /// some lines have one, or only quoted text does, it is data.
    /// </summary>
    public static string WithUnixLines(string command)
    {
        command = command.StartsWith('\ufeff') ? command[1..] : command;
        int lineEnds = command.AsSpan().Count("\r\n");
        bool isDos = lineEnds > 0 && lineEnds == command.AsSpan().Count('\n') && HasUnquotedLineEnd(command);
        return isDos ? command.Replace("\r\n", "\n") : command;
    }

    /// <summary>Whether it has only blanks and comments.</summary>
    public static bool IsEmpty(string command)
    {
        foreach (Range line in command.AsSpan().Split('\n'))
        {
            if (command.AsSpan(line).TrimStart(" \t") is [not '#', ..])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether it names SHELLOPTS other than to read it.</summary>
    public static bool MayExportOptions(string command) => command.Contains(" SHELLOPTS", StringComparison.Ordinal);

    private static bool HasUnquotedLineEnd(string command)
    {
        char? quote = null;
        for (int i = 0; i < command.Length; i++)
        {
            bool beginsWord = i == 0 || command[i - 1] is ' ' or '\t' or ';';
            switch (command[i])
            {
                case '\\' when quote != '\'':
                    i++;
                    break;
                case '\'' or '"' when quote is null:
                    quote = command[i];
                    break;
                case char closing when closing == quote:
                    quote = null;
                    break;
                case '#' when quote is null && beginsWord:
                    return command.IndexOf('\n', i) >= 0;
                case '\n' when quote is null:
                    return true;
            }
        }

        return false;
    }
}
