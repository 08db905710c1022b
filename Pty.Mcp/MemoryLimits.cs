namespace Pty.Mcp;

/// <summary>
/// The limits that shrink in a container with little memory. The server refuses work before memory runs out, because an
/// allocation that fails on a background thread, or the kernel's OOM killer, would end every session.
/// </summary>
internal static class MemoryLimits
{
    // In a cgroup, this is three quarters of its limit.
    private static readonly long HeapLimit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>The most output that all sessions together keep. It lies outside the managed heap.</summary>
    public static int KeptOutputInMiB { get; } = PartInMiB(divisor: 4, atMost: 256);

    /// <summary>The largest JSON-RPC message. A command is copied many times on its way to bash.</summary>
    public static int MessageInMiB { get; } = PartInMiB(divisor: 20, atMost: 16);

    /// <summary>
    /// Whether less than half of the heap is in use. The other half is left for the open sessions to grow into.
    /// A collection is forced only if the answer would otherwise be no.
    /// </summary>
    public static bool HasRoomForSession() =>
        GC.GetTotalMemory(forceFullCollection: false) < HeapLimit / 2
        || GC.GetTotalMemory(forceFullCollection: true) < HeapLimit / 2;

    private static int PartInMiB(int divisor, int atMost) => (int)Math.Clamp((HeapLimit / divisor) >> 20, 1, atMost);
}
