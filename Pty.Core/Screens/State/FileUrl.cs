namespace Pty.Core.Screens;

/// <summary>The argument of OSC 7: file://HOST/PATH, with the path percent-encoded.</summary>
internal static class FileUrl
{
    /// <summary>
    /// In UTF-8 this many characters still fit in a control string, so ToAnsi can always carry a URL.
    /// </summary>
    public const int MaxLength = 2700;

    private const string Scheme = "file://";

    /// <summary>
    /// Null if it is no such URL, or if its path has a control character, which could act when it is shown.
    /// </summary>
    public static string? PathOf(string url)
    {
        bool isFileUrl = url.Length <= MaxLength && url.StartsWith(Scheme, StringComparison.Ordinal);
        int start = isFileUrl ? url.IndexOf('/', Scheme.Length) : -1;
        string? path = start < 0 ? null : Uri.UnescapeDataString(url[start..]);
        return path is null || path.Any(char.IsControl) ? null : path;
    }
}
