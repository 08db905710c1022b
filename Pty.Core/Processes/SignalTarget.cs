namespace Pty.Core;

/// <summary>The processes that <see cref="PtyProcess.SendSignal(Signal, SignalTarget)"/> signals.</summary>
public enum SignalTarget
{
    /// <summary>The child alone.</summary>
    Process,

    /// <summary>The child's process group. A shell with job control puts each job in another group.</summary>
    ProcessGroup,

    /// <summary>The pty's foreground process group, which is what Ctrl-C signals.</summary>
    ForegroundGroup,

    /// <summary>
    /// Every process in the child's session. With <see cref="PtyStartInfo.ContainDescendants"/>, every descendant.
    /// </summary>
    Session,
}
