using System.Text.Json;
using System.Text.RegularExpressions;

namespace Pty.Mcp;

/// <summary>A call's arguments, each checked against its <see cref="Parameter"/>.</summary>
internal sealed class Arguments
{
    private const int MaxPatternLength = 2000;

    // Gemini CLI adds this to every tool's schema for its own scheduler, and then forwards it.
    private const string ClientArgument = "wait_for_previous";

    private static readonly TimeSpan MatchTimeout = TimeSpan.FromSeconds(1);

    private readonly Dictionary<Parameter, object> values = [];

    public Arguments(ToolDefinition tool, IDictionary<string, JsonElement>? given)
    {
        foreach ((string name, JsonElement value) in given ?? new Dictionary<string, JsonElement>())
        {
            if (name == ClientArgument)
            {
                continue;
            }

            Parameter parameter = Array.Find(tool.Parameters, each => each.Name == name) ?? throw Unknown(tool, name);
            JsonElement decoded = Decode(parameter, value);
            if (!IsLeftOut(parameter, decoded))
            {
                values[parameter] = Read(parameter, decoded);
            }
        }

        if (Array.Find(tool.Parameters, each => each.IsRequired && !values.ContainsKey(each)) is { } missing)
        {
            throw new UserErrorException($"The tool {tool.Name} needs the argument '{missing.Name}'.");
        }
    }

    public string? GetString(Parameter parameter) => (string?)values.GetValueOrDefault(parameter);

    public string[] GetStrings(Parameter parameter) => (string[])values[parameter];

    public bool GetBoolean(Parameter parameter) => values.GetValueOrDefault(parameter) is true;

    public int? GetInteger(Parameter parameter) => (int?)(double?)values.GetValueOrDefault(parameter);

    public TimeSpan? GetSeconds(Parameter parameter) =>
        values.GetValueOrDefault(parameter) is double seconds ? TimeSpan.FromSeconds(seconds) : null;

    public Regex? GetPattern(Parameter parameter)
    {
        string? pattern = GetString(parameter);
        if (pattern is { Length: > MaxPatternLength })
        {
            throw Refused(parameter, $"must be a pattern of at most {MaxPatternLength} characters");
        }

        try
        {
            return pattern is null ? null : new Regex(pattern, RegexOptions.Multiline, MatchTimeout);
        }
        catch (RegexParseException e)
        {
            throw Refused(parameter, $"is no regular expression. {e.Message.TrimEnd('.')}");
        }
    }

    /// <summary>Some clients send a number, a Boolean or an array as a string that holds its JSON.</summary>
    private static JsonElement Decode(Parameter parameter, JsonElement value)
    {
        if (parameter.Type == ParameterType.String || value.ValueKind != JsonValueKind.String)
        {
            return value;
        }

        try
        {
            return JsonElement.Parse(ReadText(parameter, value));
        }
        catch (JsonException)
        {
            return value;
        }
    }

    private static bool IsLeftOut(Parameter parameter, JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Null => true,
            JsonValueKind.String => !parameter.IsRequired && value.ValueEquals(""),
            JsonValueKind.Number => parameter.IgnoresZero && value.TryGetDouble(out double number) && number == 0,
            _ => false,
        };

    private static object Read(Parameter parameter, JsonElement value) =>
        (parameter.Type, value.ValueKind) switch
        {
            (ParameterType.String, _) => ReadText(parameter, value),
            (ParameterType.Array, JsonValueKind.Array) => value
                .EnumerateArray()
                .Select(item => ReadText(parameter, item))
                .ToArray(),
            (ParameterType.Array, _) => throw Mistyped(parameter, "Array of strings", value),
            (ParameterType.Boolean, JsonValueKind.True or JsonValueKind.False) => value.GetBoolean(),
            (ParameterType.Boolean, _) => throw Mistyped(parameter, "Boolean", value),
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
        bool isInRange =
            value.TryGetDouble(out double number) && number >= parameter.Minimum && number <= parameter.Maximum;
        if (isInRange && (parameter.Type == ParameterType.Number || double.IsInteger(number)))
        {
            return number;
        }

        string kind = parameter.Type == ParameterType.Integer ? "a whole number " : "";
        throw Refused(
            parameter,
            $"must be {kind}from {parameter.Minimum} to {parameter.Maximum}, not {TextFormatting.Abbreviate(value.GetRawText(), 30)}"
        );
    }

    private static UserErrorException Mistyped(Parameter parameter, string type, JsonElement value) =>
        Refused(parameter, $"must be a JSON {type}, not a JSON {value.ValueKind}");

    private static UserErrorException Refused(Parameter parameter, string reason) =>
        new($"The argument '{parameter.Name}' {reason}.");

    private static UserErrorException Unknown(ToolDefinition tool, string name)
    {
        string known =
            tool.Parameters.Length == 0 ? "none" : string.Join(", ", tool.Parameters.Select(each => each.Name));
        string advice = tool.Name == "run" ? " For a directory or a variable, put cd or export in the command." : "";
        return new UserErrorException(
            $"The tool {tool.Name} has no argument '{TextFormatting.Abbreviate(name)}', "
                + $"so nothing was done. It takes {known}.{advice}"
        );
    }
}
