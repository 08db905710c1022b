using System.Text.Json;
using System.Text.RegularExpressions;

namespace Pty.Mcp;

/// <summary>A call's arguments, each checked against its <see cref="Parameter"/>. A null counts as left out.</summary>
internal sealed class Arguments
{
    private const int LongestPattern = 2000;

    private static readonly TimeSpan LongestMatch = TimeSpan.FromSeconds(1);

    private readonly Dictionary<Parameter, object> values = [];

    public Arguments(ToolDefinition tool, IDictionary<string, JsonElement>? given)
    {
        foreach ((string name, JsonElement value) in given ?? new Dictionary<string, JsonElement>())
        {
            Parameter parameter = Array.Find(tool.Parameters, each => each.Name == name) ?? throw Unknown(tool, name);
            if (value.ValueKind != JsonValueKind.Null)
            {
                values[parameter] = Read(parameter, value);
            }
        }

        if (Array.Find(tool.Parameters, each => each.IsRequired && !values.ContainsKey(each)) is { } missing)
        {
            throw new RefusalException($"The tool {tool.Name} needs the argument '{missing.Name}'.");
        }
    }

    public string? Text(Parameter parameter) => (string?)values.GetValueOrDefault(parameter);

    public string[] Texts(Parameter parameter) => (string[])values[parameter];

    public int? Count(Parameter parameter) => (int?)(double?)values.GetValueOrDefault(parameter);

    public TimeSpan? Seconds(Parameter parameter) =>
        values.GetValueOrDefault(parameter) is double seconds ? TimeSpan.FromSeconds(seconds) : null;

    public Regex? Pattern(Parameter parameter)
    {
        string? pattern = Text(parameter);
        if (pattern is { Length: > LongestPattern })
        {
            throw Refused(parameter, $"must be a pattern of at most {LongestPattern} characters");
        }

        try
        {
            return pattern is null ? null : new Regex(pattern, RegexOptions.Multiline, LongestMatch);
        }
        catch (RegexParseException e)
        {
            throw Refused(parameter, $"is no regular expression. {e.Message.TrimEnd('.')}");
        }
    }

    private static object Read(Parameter parameter, JsonElement value) =>
        (parameter.Kind, value.ValueKind) switch
        {
            (Kind.Text, _) => ReadText(parameter, value),
            (Kind.Texts, JsonValueKind.Array) => value
                .EnumerateArray()
                .Select(item => ReadText(parameter, item))
                .ToArray(),
            (Kind.Texts, _) => throw Mistyped(parameter, "Array of strings", value),
            (_, JsonValueKind.Number) => ReadNumber(parameter, value),
            _ => throw Mistyped(parameter, "Number", value),
        };

    private static string ReadText(Parameter parameter, JsonElement value)
    {
        try
        {
            return value.ValueKind == JsonValueKind.String
                ? value.GetString()!
                : throw Mistyped(parameter, "String", value);
        }
        catch (InvalidOperationException)
        {
            throw Refused(
                parameter,
                "is not valid Unicode: it holds half of a surrogate pair, or bytes that are not UTF-8"
            );
        }
    }

    private static double ReadNumber(Parameter parameter, JsonElement value)
    {
        bool isInRange = value.TryGetDouble(out double number) && number >= parameter.Least && number <= parameter.Most;
        if (isInRange && (parameter.Kind == Kind.Number || double.IsInteger(number)))
        {
            return number;
        }

        string kind = parameter.Kind == Kind.Count ? "a whole number " : "";
        throw Refused(
            parameter,
            $"must be {kind}from {parameter.Least} to {parameter.Most}, not {Mcp.Texts.Brief(value.GetRawText(), 30)}"
        );
    }

    private static RefusalException Mistyped(Parameter parameter, string type, JsonElement value) =>
        Refused(parameter, $"must be a JSON {type}, not a JSON {value.ValueKind}");

    private static RefusalException Refused(Parameter parameter, string reason) =>
        new($"The argument '{parameter.Name}' {reason}.");

    private static RefusalException Unknown(ToolDefinition tool, string name)
    {
        string known =
            tool.Parameters.Length == 0 ? "none" : string.Join(", ", tool.Parameters.Select(each => each.Name));
        string advice = tool.Name == "run" ? " For a directory or a variable, put cd or export in the command." : "";
        return new RefusalException(
            $"The tool {tool.Name} has no argument '{Mcp.Texts.Brief(name)}', "
                + $"so nothing was done. It takes {known}.{advice}"
        );
    }
}
