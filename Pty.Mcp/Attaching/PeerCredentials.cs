using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Pty.Mcp;

/// <summary>
/// The process at the other end of a socket, as the kernel names it. Its id is 0 if it is out of sight.
/// </summary>
internal readonly record struct PeerCredentials(int Pid, uint User, uint Group)
{
    private const int SOL_SOCKET = 1;
    private const int SO_PEERCRED = 17;

    /// <summary>
    /// Why it must not be talked to, or null. A sandboxed shell is the same user, and could otherwise type into a
    /// session that has no sandbox.
    /// </summary>
    public string? RejectionReason =>
        this switch
        {
            _ when User != UserIds.Effective =>
                "the server and the viewer belong to different users. Attach as the user who runs the server",
            _ when Group != UserIds.EffectiveGroup && User != 0 =>
                "the server and the viewer have different primary groups, as after newgrp or sg, so neither may check "
                    + "the other's mount namespace. Attach from a shell with the server's group",
            _ when !Shares("ns/mnt") || !Shares("root") =>
                "the server and the viewer are in different mount namespaces, as when one is in a sandbox. "
                    + "Attach from where the server runs, for a container through docker exec -it",
            _ => null,
        };

    public static PeerCredentials Of(Socket socket)
    {
        // A struct ucred: the process, the user and the group.
        Span<int> credentials = stackalloc int[3];
        socket.GetRawSocketOption(SOL_SOCKET, SO_PEERCRED, MemoryMarshal.AsBytes(credentials));
        return new PeerCredentials(credentials[0], (uint)credentials[1], (uint)credentials[2]);
    }

    private bool Shares(string link)
    {
        try
        {
            string? theirs = Pid > 0 ? new FileInfo($"/proc/{Pid}/{link}").LinkTarget : null;
            return theirs is not null && theirs == new FileInfo($"/proc/self/{link}").LinkTarget;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
