using System.Net.Sockets;

namespace Pty.Mcp;

/// <summary>A directory of the user's alone, with a socket for each server that allows attaching.</summary>
internal sealed class SocketDirectory(string path)
{
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    // A socket's path has room for 107 bytes, and its own name takes some.
    private const int MaxPathLength = 80;

    public string Path => path;

    /// <summary>
    /// Where one may be, the best first. A client often starts the server with almost no variables, so a viewer looks
    /// in all of these. In a container that is read-only, the last is all there is.
    /// </summary>
    public static IEnumerable<SocketDirectory> Candidates
    {
        get
        {
            string?[] parents =
            [
                Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR"),
                $"/run/user/{UserIds.Effective}",
                "/tmp",
                "/dev/shm",
            ];
            return from parent in parents.Distinct()
                where parent is ['/', ..] && Directory.Exists(parent)
                let directory = System.IO.Path.Join(parent, $"pty-mcp-{UserIds.Effective}")
                where System.Text.Encoding.UTF8.GetByteCount(directory) <= MaxPathLength
                select new SocketDirectory(directory);
        }
    }

    public bool Exists => UserIds.OwnerOf(path) is not null;

    /// <summary>Why a directory that exists must not be used, or null.</summary>
    public string? RejectionReason
    {
        get
        {
            var directory = new DirectoryInfo(path);
            string? fault = directory switch
            {
                { LinkTarget: not null } => "is a link",
                _ when UserIds.OwnerOf(path) != UserIds.Effective => "belongs to another user",
                { Exists: false } => "is not a directory",
                _ when (directory.UnixFileMode & ~(Private | UnixFileMode.SetGroup)) != 0 => "is open to other users",
                _ => null,
            };
            return fault is null
                ? null
                : $"The socket directory {path} {fault}. Remove it, or set XDG_RUNTIME_DIR to a directory of your own.";
        }
    }

    /// <summary>The first that is there or can be made.</summary>
    public static SocketDirectory ForServer()
    {
        SocketDirectory directory = Candidates.FirstOrDefault(each => each.Exists || each.TryMake())
            ?? throw new UserErrorException(
                "Attaching needs a place for its socket, but /tmp and /dev/shm are not writable. Set XDG_RUNTIME_DIR."
            );
        return directory.RejectionReason is { } reason ? throw new UserErrorException(reason) : directory;
    }

    /// <summary>Connects to each server here, and removes the sockets of those that were killed.</summary>
    public IEnumerable<Socket> Connect()
    {
        foreach (string file in Directory.GetFiles(path, "*.sock").Order(StringComparer.Ordinal))
        {
            if (TryConnect(file) is { } socket)
            {
                yield return socket;
            }
        }
    }

    private static Socket? TryConnect(string file)
    {
        // A server that is stopped takes no connections, and must not hold this up once its queue is full.
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified) { Blocking = false };
        try
        {
            socket.Connect(new UnixDomainSocketEndPoint(file));
            socket.Blocking = true;
            return socket;
        }
        catch (SocketException e)
        {
            socket.Dispose();
            if (e.SocketErrorCode == SocketError.ConnectionRefused)
            {
                TryRemove(file);
            }

            return null;
        }
    }

    /// <summary>A sandbox may see the directory and not be able to write to it.</summary>
    public static void TryRemove(string file)
    {
        try
        {
            File.Delete(file);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // The next one to find it tries again.
        }
    }

    private bool TryMake()
    {
        try
        {
            Directory.CreateDirectory(path, Private);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
