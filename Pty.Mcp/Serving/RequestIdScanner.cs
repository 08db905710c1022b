using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Pty.Mcp;

/// <summary>Finds a message's own "id" as its bytes pass, however long or broken the rest is.</summary>
internal sealed class RequestIdScanner
{
    private const int MaxMemberLength = 200;

    // The outermost object's member that is being read, and the last one that was an id.
    private readonly List<byte> member = [];
    private string id = "";
    private int depth;
    private bool isInString;
    private bool isEscaped;

    public JsonNode? Found
    {
        get
        {
            EndMember();
            try
            {
                JsonNode? value = JsonNode.Parse($"{{{id}}}")!["id"];
                return value?.GetValueKind() is JsonValueKind.String or JsonValueKind.Number ? value.DeepClone() : null;
            }
            catch (JsonException)
            {
                return null;
            }
        }
    }

    public void Read(ReadOnlySpan<byte> part)
    {
        foreach (byte next in part)
        {
            bool isSyntax = !isInString;
            isInString ^= next == '"' && !isEscaped;
            isEscaped = isInString && next == '\\' && !isEscaped;
            if (isSyntax && depth == 1 && next is (byte)',' or (byte)'}')
            {
                EndMember();
            }
            else if (depth > 0 && member.Count < MaxMemberLength)
            {
                member.Add(next);
            }

            depth += isSyntax && next is (byte)'{' or (byte)'[' ? 1 : 0;
            depth -= isSyntax && next is (byte)'}' or (byte)']' ? 1 : 0;
        }
    }

    private void EndMember()
    {
        string text = Encoding.UTF8.GetString([.. member]).Trim();
        id = text.StartsWith("\"id\"", StringComparison.Ordinal) ? text : id;
        member.Clear();
    }
}
