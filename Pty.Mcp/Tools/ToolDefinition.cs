using System.Text.Json;
using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;

namespace Pty.Mcp;

/// <summary>One call of a tool.</summary>
internal sealed record ToolCall(
    SessionTable Sessions,
    Arguments Arguments,
    Progress Progress,
    CancellationToken Cancel
);

/// <summary>An argument's JSON type.</summary>
internal enum Kind
{
    Text,
    Number,
    Count,
    Texts,
}

/// <summary>An argument that a tool takes. A number must lie from <see cref="Least"/> to <see cref="Most"/>.</summary>
internal sealed record Parameter(string Name, Kind Kind, string Description)
{
    public bool IsRequired { get; init; }

    public int Least { get; init; }

    public int Most { get; init; } = int.MaxValue;

    public JsonObject Schema()
    {
        string type = Kind switch
        {
            Kind.Text => "string",
            Kind.Number => "number",
            Kind.Count => "integer",
            _ => "array",
        };
        var schema = new JsonObject { ["type"] = type, ["description"] = Description };
        if (Kind == Kind.Texts)
        {
            schema["items"] = new JsonObject { ["type"] = "string" };
        }

        return schema;
    }
}

/// <summary>A tool, as the agent sees it and as it is run.</summary>
internal sealed record ToolDefinition(
    string Name,
    string Description,
    Parameter[] Parameters,
    Func<ToolCall, Task<string>> Run
)
{
    public bool OnlyReads { get; init; }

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
            Annotations = OnlyReads ? new ToolAnnotations { ReadOnlyHint = true } : null,
        };
    }
}
