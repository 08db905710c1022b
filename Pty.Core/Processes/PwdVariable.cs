using Pty.Core.Interop;

namespace Pty.Core.Processes;

/// <summary>Sets an inherited PWD environment variable to the child's working directory.</summary>
internal static class PwdVariable
{
    public const string Name = "PWD";

    /// <summary>
    /// The value for a child in <paramref name="directory"/>, or null if that has no path. Symbolic links are not
    /// resolved.
    /// </summary>
    public static string? Correct(string inherited, string? directory)
    {
        string? host = Files.CurrentDirectory();
        if (host != inherited && inherited.StartsWith('/') && Files.AreSame(inherited, "."))
        {
            host = inherited;
        }

        return directory is null ? host : Resolve(directory, host);
    }

    private static string? Resolve(string directory, string? host)
    {
        string? full =
            host is null && !directory.StartsWith('/')
                ? null
                : Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory, host ?? "/"));
        if (full is not null && (!directory.Contains("..") || Files.AreSame(full, directory)))
        {
            return full;
        }

        // After a symbolic link, ".." does not lead back to where the link is.
        int fd = Files.Open(directory, Constants.O_PATH | Constants.O_CLOEXEC);
        string? real = fd < 0 ? null : Files.ReadLink($"/proc/self/fd/{fd}");
        Fd.Close(fd);
        return real;
    }
}
