using System.Diagnostics.CodeAnalysis;

namespace Pty.Core;

/// <summary>The flags of <see cref="LibUtil.PosixOpenPt"/>.</summary>
[Flags]
[SuppressMessage("Naming", "CA1711", Justification = "The manual page calls them flags.")]
public enum PtyOpenFlags
{
    /// <summary>O_RDWR: open for reading and writing.</summary>
    ReadWrite = 0x2,

    /// <summary>O_NOCTTY: do not make it the controlling terminal.</summary>
    NoControllingTerminal = 0x100,

    /// <summary>O_CLOEXEC: do not pass it on to programs that this process starts.</summary>
    CloseOnExec = 0x80000,
}
