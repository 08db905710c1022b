using System.Text.Json;
using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;

namespace Pty.Mcp;

/// <summary>One call of a tool.</summary>
internal sealed record ToolCall(
    SessionTable Sessions,
    Arguments Arguments,
    ProgressReporter Progress,
    CancellationToken Cancel
);

/// <summary>An argument's type, by its name in JSON Schema. An array holds strings.</summary>
internal enum ParameterType
{
    String,
    Number,
    Integer,
    Boolean,
    Array,
}

/// <summary>
/// An argument that a tool takes. A number must lie from <see cref="Minimum"/> to <see cref="Maximum"/>.
/// </summary>
internal sealed record Parameter(string Name, ParameterType Type, string Description)
{
    public bool IsRequired { get; init; }

    /// <summary>Whether 0 counts as left out. Some model APIs fill every optional argument with "" or 0.</summary>
    public bool IgnoresZero { get; init; }

    public int Minimum { get; init; }

    public int Maximum { get; init; } = int.MaxValue;

    public JsonObject Schema()
    {
        var schema = new JsonObject { ["type"] = $"{Type}".ToLowerInvariant(), ["description"] = Description };
        if (Type == ParameterType.Array)
        {
            schema["items"] = new JsonObject { ["type"] = "string" };
        }

        return schema;
    }
}

/// <summary>What a tool can do. Clients decide by this whether to ask the user first.</summary>
internal enum ToolEffect
{
    ReadsOnly,
    ChangesSetting,
    KillsProcesses,
    RunsAnything,
}

/// <summary>A tool, as the agent sees it and as it is run.</summary>
internal sealed record ToolDefinition(
    string Name,
    string Description,
    Parameter[] Parameters,
    Func<ToolCall, Task<string>> Run
)
{
    public ToolEffect Effect { get; init; } = ToolEffect.RunsAnything;

    public Tool Describe()
    {
        var schema = new JsonObject
        {
            ["type"] = "object",
            ["properties"] = new JsonObject(
                Parameters.Select(each => KeyValuePair.Create(each.Name, (JsonNode?)each.Schema()))
            ),
            ["required"] = new JsonArray([
                .. Parameters.Where(each => each.IsRequired).Select(each => (JsonNode)each.Name),
            ]),
            ["additionalProperties"] = false,
        };
        return new Tool
        {
            Name = Name,
            Description = Description,
            InputSchema = JsonElement.Parse(schema.ToJsonString()),
            Annotations = new ToolAnnotations
            {
                ReadOnlyHint = Effect == ToolEffect.ReadsOnly,
                DestructiveHint = Effect is ToolEffect.KillsProcesses or ToolEffect.RunsAnything,
                IdempotentHint = Effect is ToolEffect.ReadsOnly or ToolEffect.ChangesSetting,
                OpenWorldHint = Effect == ToolEffect.RunsAnything,
            },
        };
    }
}
