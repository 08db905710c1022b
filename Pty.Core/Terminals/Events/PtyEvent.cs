namespace Pty.Core;

/// <summary>Something that happened on a pty. See <see cref="PtyPair.ReadEventsAsync"/>.</summary>
public enum PtyEvent
{
    /// <summary>TIOCPKT_FLUSHREAD: unread input was discarded, as by Ctrl-C or tcflush(3).</summary>
    InputFlushed,

    /// <summary>TIOCPKT_FLUSHWRITE: unsent output was discarded. Discard the output that you have queued too.</summary>
    OutputFlushed,

    /// <summary>TIOCPKT_STOP: output was stopped, as by Ctrl-S.</summary>
    OutputStopped,

    /// <summary>TIOCPKT_START: output was restarted, as by Ctrl-Q.</summary>
    OutputStarted,

    /// <summary>A process opened the slave by its path.</summary>
    SlaveOpened,

    /// <summary>
    /// After a <see cref="SlaveOpened"/>, a process closed the slave or exited with it open. Others may still have it
    /// open. The kernel does not say whose it was, so it may also be a child's stdin.
    /// </summary>
    SlaveClosed,
}
