using System.Text;

namespace Pty.Core.Screens;

/// <summary>The bytes that a keyboard sends for a text.</summary>
internal static class InputEncoding
{
    /// <summary>UTF-8, in which "\n", "\r\n" and "\r" are each one Enter.</summary>
    public static byte[] Encode(string text, string parameter) =>
        Encode(text.Replace("\r\n", "\r").Replace('\n', '\r'), Encoding.UTF8, parameter);

    /// <summary>Exactly the text, or an <see cref="ArgumentException"/>.</summary>
    public static byte[] Encode(string text, Encoding encoding, string parameter)
    {
        var strict = (Encoding)encoding.Clone();
        strict.EncoderFallback = EncoderFallback.ExceptionFallback;
        try
        {
            return strict.GetBytes(text);
        }
        catch (EncoderFallbackException e)
        {
            // Its own message shows the character, which may be part of a password.
            string cause =
                e.IsUnknownSurrogate() || !char.IsSurrogate(e.CharUnknown) ? "" : ": it is half of a surrogate pair";
            throw new ArgumentException(
                $"The character at index {e.Index} cannot be sent in {encoding.WebName}{cause}.",
                parameter
            );
        }
    }
}
