using ModelContextProtocol.Protocol;

namespace Pty.Mcp;

/// <summary>The responses to one JSON-RPC batch, which are sent together as an array. Not thread-safe.</summary>
internal sealed class Batch(IEnumerable<RequestId> requests, IEnumerable<byte[]> errors)
{
    private readonly HashSet<RequestId> unanswered = [.. requests];
    private readonly List<byte[]> responses = [.. errors];

    public bool IsComplete => unanswered.Count == 0;

    /// <summary>Null if there is nothing to send, as for a batch of notifications.</summary>
    public byte[]? Json =>
        responses.Count == 0
            ? null
            : [(byte)'[', .. responses.SelectMany(json => json.Prepend((byte)',')).Skip(1), (byte)']'];

    /// <summary>
    /// Takes a request's response, or null if it was cancelled. False if the request is not in this batch.
    /// </summary>
    public bool TryAdd(RequestId id, byte[]? response)
    {
        if (!unanswered.Remove(id))
        {
            return false;
        }

        responses.AddRange(response is null ? [] : [response]);
        return true;
    }
}
