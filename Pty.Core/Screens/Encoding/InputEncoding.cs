using System.Text;

namespace Pty.Core.Screens;

/// <summary>The bytes that a keyboard sends for a text.</summary>
internal static class InputEncoding
{
    extension(Encoding encoding)
    {
        public bool IsUtf8 => encoding.CodePage == Encoding.UTF8.CodePage;
    }

    /// <summary>The text, in which "\n", "\r\n" and "\r" are each one Enter.</summary>
    public static byte[] EncodeTyped(string text, Encoding encoding, string parameter) =>
        Encode(text.Replace("\r\n", "\r").Replace('\n', '\r'), encoding, parameter);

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
